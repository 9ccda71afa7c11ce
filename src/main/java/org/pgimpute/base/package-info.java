/** What every layer shares: refusals, limits, options, cancellation and small algebra. */
@NullMarked
package org.pgimpute.base;

import org.jspecify.annotations.NullMarked;
