package org.pgimpute.table.scan;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;

/** Bytes as text for a Citus command or its result: deflated, which also checks them, and in base 64. */
final class Packed {
    private Packed() {}

    @FunctionalInterface
    interface Content {
        void write(DataOutput out) throws IOException;
    }

    static String of(Content content) {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        Deflater deflater = new Deflater(Deflater.BEST_SPEED);
        try (DataOutputStream out = new DataOutputStream(new BufferedOutputStream(
                new DeflaterOutputStream(Base64.getEncoder().wrap(text), deflater)))) {
            content.write(out);
        } catch (IOException impossible) {
            throw new UncheckedIOException(impossible);
        } finally {
            deflater.end();
        }
        return text.toString(StandardCharsets.US_ASCII);
    }

    static PartInput open(String text) {
        return new PartInput(new BufferedInputStream(new InflaterInputStream(
                new ByteArrayInputStream(Base64.getDecoder().decode(text)))));
    }
}
