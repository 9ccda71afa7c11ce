/** Statistics as estimating equations, and their variance after imputation. */
@NullMarked
package org.pgimpute.statistic;

import org.jspecify.annotations.NullMarked;
