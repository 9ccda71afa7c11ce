package org.pgimpute.base;

import java.util.Arrays;
import java.util.Objects;

/** A growing array of longs. A library's comes with some seventy classes, which each connection would have to load. */
public final class LongArrayList {
    private long[] elements = {};
    private int size;

    public int size() {
        return size;
    }

    public long getLong(int index) {
        return elements[Objects.checkIndex(index, size)];
    }

    public void add(long value) {
        reserve(size + 1L);
        elements[size++] = value;
    }

    /** Cuts the list, or pads it with zeros. */
    public void size(int count) {
        reserve(count);
        Arrays.fill(elements, Math.min(size, count), count, 0);
        size = count;
    }

    /** The array behind the list, which may be longer, and is replaced when the list grows. */
    public long[] elements() {
        return elements;
    }

    public long[] toLongArray() {
        return Arrays.copyOf(elements, size);
    }

    private void reserve(long count) {
        if (count > elements.length) {
            elements = Arrays.copyOf(elements, Heap.grownLength(elements.length, count));
        }
    }
}
