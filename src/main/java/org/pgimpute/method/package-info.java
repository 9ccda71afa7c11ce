/** Imputation methods, one to a file. */
@NullMarked
package org.pgimpute.method;

import org.jspecify.annotations.NullMarked;
