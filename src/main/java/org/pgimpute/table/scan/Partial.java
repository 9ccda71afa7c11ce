package org.pgimpute.table.scan;

import java.io.DataOutput;
import java.io.IOException;
import java.util.BitSet;

/** What a listener has gathered from some of the rows, in a form that can be added to what it has from others. */
public interface Partial {
    void write(DataOutput out) throws IOException;

    /** Adds what another node's listener wrote. This one has seen an empty batch since the node's labels were added. */
    void merge(PartInput in) throws IOException;

    static void writeCodes(DataOutput out, BitSet codes) throws IOException {
        byte[] bytes = codes.toByteArray();
        out.writeInt(bytes.length);
        out.write(bytes);
    }
}
