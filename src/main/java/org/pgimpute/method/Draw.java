package org.pgimpute.method;

import org.jspecify.annotations.Nullable;

/** The values of the rows to fill, in the order of those rows, and the rows that they came from, if any. */
public record Draw(double[] values, int @Nullable [] donors) {}
