package org.pgimpute.base;

import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;

/** A growing array of ints. A library's comes with some seventy classes, which each connection would have to load. */
public final class IntArrayList {
    private int[] elements = {};
    private int size;

    public int size() {
        return size;
    }

    public int getInt(int index) {
        return elements[Objects.checkIndex(index, size)];
    }

    public void add(int value) {
        reserve(size + 1L);
        elements[size++] = value;
    }

    /** Moves the later elements up by one. */
    public void add(int index, int value) {
        Objects.checkIndex(index, size + 1);
        reserve(size + 1L);
        System.arraycopy(elements, index, elements, index + 1, size++ - index);
        elements[index] = value;
    }

    public void clear() {
        size = 0;
    }

    public IntStream intStream() {
        return Arrays.stream(elements, 0, size);
    }

    public boolean isEmpty() {
        return size == 0;
    }

    public boolean contains(int value) {
        for (int i = 0; i < size; i++) {
            if (elements[i] == value) {
                return true;
            }
        }
        return false;
    }

    public int[] toIntArray() {
        return Arrays.copyOf(elements, size);
    }

    private void reserve(long count) {
        if (count > elements.length) {
            elements = Arrays.copyOf(elements, Heap.grownLength(elements.length, count));
        }
    }
}
