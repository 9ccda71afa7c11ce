package org.pgimpute.summary;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.Map;
import org.pgimpute.base.Interrupts;
import org.pgimpute.base.Wire;
import org.pgimpute.linear.Moments;

/** The moments of a summary on their way to another node, which knows its shape. Unlike a stored one, it may be of a domain alone. */
public final class SummaryTransfer {
    private SummaryTransfer() {}

    /** Leaves out the counts of the units' rows. */
    public static void write(DataOutput out, Summary summary) throws IOException {
        out.writeLong(summary.weightless);
        out.writeInt(summary.cells.size());
        for (CellMoments cell : summary.cells.values()) {
            Wire.writeText(out, cell.label);
            out.writeLong(cell.respondents);
            out.writeLong(cell.missing);
            write(out, cell.overall);
            out.writeInt(cell.blocks.size());
            for (Map.Entry<Unit, UnitMoments> block : cell.blocks.entrySet()) {
                Wire.writeText(out, block.getKey().stratum());
                Wire.writeText(out, block.getKey().psu());
                write(out, block.getValue());
            }
        }
    }

    private static void write(DataOutput out, UnitMoments block) throws IOException {
        Interrupts.poll();
        for (SummaryLayout.Part part : SummaryLayout.Part.values()) {
            Moments moments = block.get(part);
            out.writeBoolean(moments != null);
            if (moments != null) {
                Wire.writeNumbers(out, moments.shift);
                for (int place = 0, size = moments.size() * moments.lanes; place < size; place++) {
                    out.writeDouble(moments.get(place / moments.lanes, place % moments.lanes));
                }
            }
        }
    }

    /** Adds what {@link #write} wrote to a summary of the same shape. */
    public static void merge(DataInput in, Summary into) throws IOException {
        into.weightless += in.readLong();
        for (int cells = in.readInt(); cells > 0; cells--) {
            CellMoments cell = into.cell(Wire.readText(in));
            cell.respondents += in.readLong();
            cell.missing += in.readLong();
            merge(in, into, cell.overall);
            for (int blocks = in.readInt(); blocks > 0; blocks--) {
                merge(in, into, into.block(cell, new Unit(Wire.readText(in), Wire.readText(in))));
            }
        }
    }

    private static void merge(DataInput in, Summary into, UnitMoments block) throws IOException {
        Interrupts.poll();
        for (SummaryLayout.Part part : SummaryLayout.Part.values()) {
            if (in.readBoolean()) {
                Moments moments = into.shape.create(part);
                System.arraycopy(Wire.readNumbers(in, moments.dimension), 0, moments.shift, 0, moments.dimension);
                for (int place = 0, size = moments.size() * moments.lanes; place < size; place++) {
                    moments.set(place / moments.lanes, place % moments.lanes, in.readDouble());
                }
                moments.markFilled();
                into.part(block, part).merge(moments);
            }
        }
    }
}
