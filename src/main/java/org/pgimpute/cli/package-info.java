/** The command line. */
@NullMarked
package org.pgimpute.cli;

import org.jspecify.annotations.NullMarked;
