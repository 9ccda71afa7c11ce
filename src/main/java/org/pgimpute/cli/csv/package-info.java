/** Reads delimited files as people save them, and streams them into a table. */
@NullMarked
package org.pgimpute.cli.csv;

import org.jspecify.annotations.NullMarked;
