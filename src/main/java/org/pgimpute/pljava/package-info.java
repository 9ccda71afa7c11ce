/** Entry points for PL/Java: convert, delegate, translate errors. */
@NullMarked
package org.pgimpute.pljava;

import org.jspecify.annotations.NullMarked;
