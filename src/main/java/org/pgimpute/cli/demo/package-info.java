/** A generated survey whose true values are known, and the chart that compares intervals with them. */
@NullMarked
package org.pgimpute.cli.demo;

import org.jspecify.annotations.NullMarked;
