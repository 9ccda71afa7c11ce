/** One-pass mergeable moments, their bytes, and the estimates read from them. */
@NullMarked
package org.pgimpute.summary;

import org.jspecify.annotations.NullMarked;
