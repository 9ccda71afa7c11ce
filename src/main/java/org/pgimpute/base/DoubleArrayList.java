package org.pgimpute.base;

import java.util.Arrays;
import java.util.Objects;
import java.util.stream.DoubleStream;

/** A growing array of doubles. A library's comes with some seventy classes, which each connection would have to load. */
public final class DoubleArrayList {
    private double[] elements = {};
    private int size;

    public int size() {
        return size;
    }

    public double getDouble(int index) {
        return elements[Objects.checkIndex(index, size)];
    }

    public void add(double value) {
        reserve(size + 1L);
        elements[size++] = value;
    }

    /** Moves the later elements up by one. */
    public void add(int index, double value) {
        Objects.checkIndex(index, size + 1);
        reserve(size + 1L);
        System.arraycopy(elements, index, elements, index + 1, size++ - index);
        elements[index] = value;
    }

    public void clear() {
        size = 0;
    }

    public DoubleStream doubleStream() {
        return Arrays.stream(elements, 0, size);
    }

    /** Cuts the list, or pads it with zeros. */
    public void size(int count) {
        reserve(count);
        Arrays.fill(elements, Math.min(size, count), count, 0);
        size = count;
    }

    /** The array behind the list, which may be longer, and is replaced when the list grows. */
    public double[] elements() {
        return elements;
    }

    /** Appends the first {@code count} values. */
    public void addAll(double[] values, int count) {
        reserve((long) size + count);
        System.arraycopy(values, 0, elements, size, count);
        size += count;
    }

    public double[] toDoubleArray() {
        return Arrays.copyOf(elements, size);
    }

    private void reserve(long count) {
        if (count > elements.length) {
            elements = Arrays.copyOf(elements, Heap.grownLength(elements.length, count));
        }
    }
}
