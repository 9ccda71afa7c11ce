package org.pgimpute.diagnostic;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/** The rows with the smallest tickets: a uniform sample of a stream, which can be merged with others and cut down. */
public final class RowSample {
    private record Drawn(long ticket, double[] row) {}

    private final PriorityQueue<Drawn> largestFirst =
            new PriorityQueue<>(Comparator.comparingLong(Drawn::ticket).reversed());
    private long population;

    /** Counts a row, and tells whether it belongs in a sample of this size. */
    public boolean admits(long ticket, int size) {
        population++;
        return largestFirst.size() < size || (size > 0 && ticket < largestFirst.element().ticket);
    }

    public void add(long ticket, double[] row, int size) {
        largestFirst.add(new Drawn(ticket, row));
        cutTo(size);
    }

    public void cutTo(int size) {
        while (largestFirst.size() > size) {
            largestFirst.remove();
        }
    }

    /** Of a sample that was cut, the tickets above its largest are unknown. So the other's above it go too. */
    public void merge(RowSample other, int size) {
        long ceiling = Math.min(ceiling(), other.ceiling());
        population += other.population;
        largestFirst.addAll(other.largestFirst);
        while (!largestFirst.isEmpty() && largestFirst.element().ticket > ceiling) {
            largestFirst.remove();
        }
        cutTo(size);
    }

    private long ceiling() {
        return largestFirst.isEmpty() || population == largestFirst.size()
                ? Long.MAX_VALUE
                : largestFirst.element().ticket;
    }

    /** How a row travels. */
    @FunctionalInterface
    public interface RowWriter {
        void write(DataOutput out, double[] row) throws IOException;
    }

    /** How it arrives. */
    @FunctionalInterface
    public interface RowParser {
        double[] read(DataInput in) throws IOException;
    }

    public void write(DataOutput out, RowWriter writer) throws IOException {
        out.writeLong(population);
        out.writeInt(largestFirst.size());
        for (Drawn drawn : largestFirst) {
            out.writeLong(drawn.ticket);
            writer.write(out, drawn.row);
        }
    }

    public static RowSample read(DataInput in, RowParser parser) throws IOException {
        RowSample sample = new RowSample();
        sample.population = in.readLong();
        for (int left = in.readInt(); left > 0; left--) {
            sample.largestFirst.add(new Drawn(in.readLong(), parser.read(in)));
        }
        return sample;
    }

    public long population() {
        return population;
    }

    public List<double[]> rows() {
        return largestFirst.stream().map(Drawn::row).toList();
    }
}
