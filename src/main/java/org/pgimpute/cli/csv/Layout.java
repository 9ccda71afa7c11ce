package org.pgimpute.cli.csv;

import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Refusal;
import org.pgimpute.cli.csv.Records.Line;

/** The delimiter of a file and the number of lines above its header, judged from the first records. */
record Layout(char delimiter, int linesAbove) {
    private static final int SAMPLE = 200;

    /** The first records under one delimiter; the score is how many agree on their width, less those that do not. */
    private record Reading(char delimiter, List<Line> lines, int header, int columns, long score) {}

    static Layout of(TextFile file, CsvOptions options, Consumer<String> notes) throws IOException {
        Character declared = declaredDelimiter(file);
        Character known = options.delimiter() != null ? options.delimiter() : declared;
        int skip = Objects.requireNonNullElse(options.skip(), declared == null ? 0 : 1);
        List<Reading> readings = new ArrayList<>();
        for (char delimiter : (known == null ? ",;\t|" : known.toString()).toCharArray()) {
            readings.add(read(file, delimiter, skip));
        }
        Reading best = choose(readings);
        if (options.skip() != null || best.lines().isEmpty()) {
            return new Layout(best.delimiter(), skip);
        }
        Line header = best.lines().get(best.header());
        for (String name : header.fields()) {
            if (Notation.of(name).isNumber()) {
                throw Refusal.data(
                        "line " + header.number() + " should be the header but holds the number " + Refusal.quote(name),
                        "Add a line of column names, or give the number of lines above it with --skip (0 for none).");
            }
        }
        if (best.header() > 0) {
            notes.accept("Line " + header.number() + " is taken as the header, and what is above it as a title."
                    + " If that is wrong, use --skip.");
        }
        return new Layout(best.delimiter(), (int) header.number() - 1);
    }

    /** Excel's first line {@code sep=;}. */
    private static @Nullable Character declaredDelimiter(TextFile file) throws IOException {
        try (BufferedReader text = file.open(0)) {
            String first = Objects.requireNonNullElse(text.readLine(), "").replace("\"", "");
            return first.matches("(?i)sep=.") ? Character.valueOf(first.charAt(4)) : null;
        }
    }

    private static Reading read(TextFile file, char delimiter, int skip) throws IOException {
        List<Line> lines = new ArrayList<>();
        try (Records records = new Records(file.open(skip), delimiter, skip)) {
            for (Line line = records.next(); line != null && lines.size() < SAMPLE; line = records.next()) {
                lines.add(line);
            }
        } catch (Refusal badQuotes) {
            // Usually the sign of a wrong delimiter. If it is the right one, reading the rows will report it.
            return judge(delimiter, lines);
        }
        return judge(delimiter, lines);
    }

    private static Reading judge(char delimiter, List<Line> lines) {
        int width = lines.stream()
                .collect(Collectors.groupingBy(line -> line.fields().length, Collectors.counting()))
                .entrySet()
                .stream()
                .filter(entry -> entry.getKey() > 1)
                .max(Map.Entry.<Integer, Long>comparingByValue().thenComparing(Map.Entry.comparingByKey()))
                .map(Map.Entry::getKey)
                .orElse(1);
        int extent = lines.stream()
                .filter(line -> line.fields().length == width)
                .mapToInt(Line::extent)
                .max()
                .orElse(0);
        int header = 0;
        while (header < lines.size() && !couldBeHeader(lines.get(header), extent)) {
            header++;
        }
        if (header == lines.size()) {
            header = 0;
        }
        long score = lines.stream()
                .skip(header)
                .mapToLong(line -> line.fields().length >= extent && line.extent() <= extent ? 1 : -1)
                .sum();
        return new Reading(delimiter, lines, header, extent, score);
    }

    /** A title is too short, or mostly padding. R and pandas leave the first name blank. */
    private static boolean couldBeHeader(Line line, int extent) {
        int blankFirst = line.fields()[0].isEmpty() ? 1 : 0;
        return line.fields().length >= extent && 2 * (line.filled() + blankFirst) > extent;
    }

    private static Reading choose(List<Reading> readings) {
        List<Reading> splitting = readings.stream()
                .filter(reading -> reading.columns() > 1)
                .sorted(Comparator.comparingLong(Reading::score).reversed())
                .toList();
        if (splitting.isEmpty()) {
            return readings.get(0);
        }
        Reading best = splitting.get(0);
        if (splitting.size() > 1 && splitting.get(1).score() == best.score()) {
            throw Refusal.data(
                    "the columns could be separated by " + name(best.delimiter()) + " or by "
                            + name(splitting.get(1).delimiter()),
                    "Say which with --delimiter.");
        }
        return best;
    }

    private static String name(char delimiter) {
        return delimiter == '\t' ? "tabs" : "\"" + delimiter + "\"";
    }

    Records open(TextFile file) throws IOException {
        return new Records(file.open(linesAbove), delimiter, linesAbove);
    }
}
