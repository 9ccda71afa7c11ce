package org.pgimpute.base;

import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.core.source64.SplitMix64;
import org.jspecify.annotations.Nullable;

/** Hashes that stored fingerprints and seeded draws rest on. They must never change. */
public final class Hashes {
    private Hashes() {}

    /** Folds a value into a hash, with SplitMix64's finaliser. */
    public static long mix(long hash, long value) {
        long z = (hash ^ value) + 0x9E3779B97F4A7C15L;
        z = (z ^ (z >>> 30)) * 0xBF58476D1CE4E5B9L;
        z = (z ^ (z >>> 27)) * 0x94D049BB133111EBL;
        return z ^ (z >>> 31);
    }

    public static long of(double value) {
        return Double.doubleToLongBits(value + 0.0);
    }

    /** FNV-1a over the UTF-16 units. */
    public static long of(@Nullable String text) {
        if (text == null) {
            return 0;
        }
        long hash = 0xCBF29CE484222325L;
        for (int i = 0; i < text.length(); i++) {
            hash = (hash ^ text.charAt(i)) * 0x100000001B3L;
        }
        return hash;
    }

    /** A random stream of its own for each seed and purpose. */
    public static UniformRandomProvider random(long seed, long stream) {
        return new SplitMix64(mix(mix(0, seed), stream));
    }
}
