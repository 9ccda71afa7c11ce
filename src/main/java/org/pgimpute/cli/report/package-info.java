/** The page that shows what an imputation did: reading its figures, drawing them, and writing the file. */
@NullMarked
package org.pgimpute.cli.report;

import org.jspecify.annotations.NullMarked;
