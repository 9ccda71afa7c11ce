package org.pgimpute.base;

import java.util.Arrays;
import java.util.stream.LongStream;

/** A hash map from long to long without boxing, by linear probing. A library's comes with a hundred classes. */
public final class LongMap {
    /** 2^64 over the golden ratio: the top bits of a product with it depend on all bits of the key. */
    private static final long SPREAD = 0x9E3779B97F4A7C15L;

    /** A key of 0 marks a free slot, so the real key 0 has the last slot, past those that are probed. */
    private long[] keys = new long[17];

    private long[] values = new long[17];
    private boolean hasZero;
    private int size;

    public int size() {
        return size;
    }

    public long getOrDefault(long key, long absent) {
        int slot = slotOf(key);
        return holds(slot, key) ? values[slot] : absent;
    }

    public void put(long key, long value) {
        int slot = claim(key);
        values[slot] = value;
    }

    /** Returns the value before, which is 0 for a new key. */
    public long addTo(long key, long increment) {
        int slot = claim(key);
        values[slot] += increment;
        return values[slot] - increment;
    }

    /** The keys, in no order. */
    public long[] keys() {
        return LongStream.concat(
                        Arrays.stream(keys).filter(key -> key != 0), hasZero ? LongStream.of(0) : LongStream.empty())
                .toArray();
    }

    private boolean holds(int slot, long key) {
        return key == 0 ? hasZero : keys[slot] == key;
    }

    private int slotOf(long key) {
        int slots = keys.length - 1;
        if (key == 0) {
            return slots;
        }
        long spread = key * SPREAD;
        int slot = (int) (((spread ^ (spread >>> 32)) * SPREAD) >>> 32) & (slots - 1);
        while (keys[slot] != key && keys[slot] != 0) {
            slot = (slot + 1) & (slots - 1);
        }
        return slot;
    }

    private int claim(long key) {
        int slot = slotOf(key);
        if (holds(slot, key)) {
            return slot;
        }
        if (size >= keys.length / 4 * 3) {
            grow();
            slot = slotOf(key);
        }
        keys[slot] = key;
        hasZero |= key == 0;
        size++;
        return slot;
    }

    private void grow() {
        long[] oldKeys = keys;
        long[] oldValues = values;
        int slots = oldKeys.length - 1;
        keys = new long[Heap.grownLength(0, 2L * slots + 1)];
        values = new long[keys.length];
        values[2 * slots] = oldValues[slots];
        for (int old = 0; old < slots; old++) {
            if (oldKeys[old] != 0) {
                int slot = slotOf(oldKeys[old]);
                keys[slot] = oldKeys[old];
                values[slot] = oldValues[old];
            }
        }
    }
}
