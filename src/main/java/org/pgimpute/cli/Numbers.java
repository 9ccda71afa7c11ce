package org.pgimpute.cli;

import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Refusal;

/** Checks on numeric flags. */
final class Numbers {
    private Numbers() {}

    /** NaN would travel to the engine as null, and the default would apply in silence. */
    static @Nullable Double finite(String flag, @Nullable Double value) {
        if (value != null && !Double.isFinite(value)) {
            throw Refusal.argument(flag + " is " + value, "Give a finite number.");
        }
        return value;
    }
}
