package org.pgimpute.table.scan;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** What one node's scan wrote. It numbered its categories as it met them, so its codes must be translated. */
public final class PartInput extends DataInputStream {
    private final Map<ScanColumn, int[]> codes = new HashMap<>();

    PartInput(InputStream in) {
        super(in);
    }

    /** Adds the node's categories of a column to ours. */
    void learn(ScanColumn column) throws IOException {
        codes.put(column, column.mergeCategories(this));
    }

    /** For each of the node's codes of a column, ours. */
    public int[] codes(ScanColumn column) {
        return Objects.requireNonNull(codes.get(column));
    }

    /** Reads what {@link Partial#writeCodes} wrote, and sets our codes for it. */
    public void mergeCodes(ScanColumn column, BitSet into) throws IOException {
        int[] ours = codes(column);
        BitSet.valueOf(readNBytes(readInt())).stream().forEach(code -> into.set(ours[code]));
    }
}
