package org.pgimpute.cli.csv;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.input.BOMInputStream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Refusal;

/** A file and its character encoding. */
record TextFile(Path path, Charset encoding) {
    private static final Charset WESTERN = Charset.forName("windows-1252");

    /** How workbooks, archives and the files of Stata, SPSS, SAS and Parquet begin. */
    private static final List<String> BINARY_STARTS =
            List.of("PK\3\4", "\37\213", "\320\317\21\340", "<stata_dta>", "$FL2@", "HEADER RECORD***", "PAR1\25");

    static TextFile of(Path path, @Nullable Charset given, Consumer<String> notes) throws IOException {
        if (!Files.isRegularFile(path) || !Files.isReadable(path)) {
            throw new Refusal(
                    "58P01",
                    Refusal.quote(path.toString())
                            + (Files.exists(path) ? " is not a readable file" : " does not exist"),
                    "Give the path of a CSV file; a pipe will not do, as the file is read more than once.");
        }
        try (BOMInputStream bytes = bytes(path)) {
            if (bytes.hasBOM()) {
                return new TextFile(path, Charset.forName(bytes.getBOMCharsetName()));
            }
            String start = new String(bytes.readNBytes(4096), ISO_8859_1);
            if (BINARY_STARTS.stream().anyMatch(start::startsWith)) {
                throw Refusal.data(
                        "the file is a workbook, an archive or a statistics package's own format",
                        "Unpack it or save it as CSV.");
            }
            if (given != null) {
                return new TextFile(path, given);
            }
            // In UTF-16, every other byte of a digit or a Latin letter is zero.
            for (int parity = 0; parity < 2; parity++) {
                int first = parity;
                long zeros = IntStream.range(0, start.length() / 2)
                        .filter(pair -> start.charAt(2 * pair + first) == 0)
                        .count();
                if (zeros > start.length() / 4) {
                    return new TextFile(path, parity == 0 ? UTF_16BE : UTF_16LE);
                }
            }
        }
        return new TextFile(path, utf8OrWestern(path, notes));
    }

    /** A wrong code page garbles letters but keeps different labels different, so no number depends on it. */
    private static Charset utf8OrWestern(Path path, Consumer<String> notes) throws IOException {
        long unicodeLines = 0;
        long otherLines = 0;
        long firstOther = 0;
        try (BufferedReader lines = Files.newBufferedReader(path, ISO_8859_1)) {
            long number = 1;
            for (String line = lines.readLine(); line != null; line = lines.readLine(), number++) {
                if (line.chars().anyMatch(code -> code > 127)) {
                    if (isUtf8(line)) {
                        unicodeLines++;
                    } else if (otherLines++ == 0) {
                        firstOther = number;
                    }
                }
            }
        }
        if (otherLines == 0) {
            return UTF_8;
        }
        if (unicodeLines > 0) {
            throw Refusal.data(
                    "line " + firstOther + " is not UTF-8, though other lines are",
                    "Save the whole file as UTF-8, or name its code page with --encoding.");
        }
        notes.accept("Line " + firstOther + " is not UTF-8, so the file is read as windows-1252."
                + " If letters come out wrong, name its code page with --encoding.");
        return WESTERN;
    }

    private static boolean isUtf8(String bytes) {
        try {
            UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes.getBytes(ISO_8859_1)));
            return true;
        } catch (CharacterCodingException other) {
            return false;
        }
    }

    private static BOMInputStream bytes(Path path) throws IOException {
        return BOMInputStream.builder()
                .setPath(path)
                .setByteOrderMarks(
                        ByteOrderMark.UTF_8,
                        ByteOrderMark.UTF_16LE,
                        ByteOrderMark.UTF_16BE,
                        ByteOrderMark.UTF_32LE,
                        ByteOrderMark.UTF_32BE)
                .get();
    }

    /** The text after the first lines. Reading fails on bytes that the encoding does not have. */
    BufferedReader open(int skippedLines) throws IOException {
        InputStream bytes = bytes(path);
        BufferedReader text = new BufferedReader(new InputStreamReader(bytes, encoding.newDecoder()), 1 << 16);
        try {
            int skipped = 0;
            while (skipped < skippedLines && text.readLine() != null) {
                skipped++;
            }
            return text;
        } catch (IOException failure) {
            text.close();
            throw failure;
        }
    }

    Refusal undecodable() {
        return Refusal.data(
                "the file has bytes that are not " + encoding.name(),
                "Name its encoding with --encoding, such as windows-1250 or Shift_JIS, or save it as UTF-8.");
    }
}
