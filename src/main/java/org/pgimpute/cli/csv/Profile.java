package org.pgimpute.cli.csv;

import static org.pgimpute.cli.csv.Notation.AMBIGUOUS_COMMA;
import static org.pgimpute.cli.csv.Notation.AMBIGUOUS_POINT;
import static org.pgimpute.cli.csv.Notation.BIG_INTEGER;
import static org.pgimpute.cli.csv.Notation.BOOLEAN;
import static org.pgimpute.cli.csv.Notation.CODE;
import static org.pgimpute.cli.csv.Notation.COMMA;
import static org.pgimpute.cli.csv.Notation.DATE;
import static org.pgimpute.cli.csv.Notation.DECORATED;
import static org.pgimpute.cli.csv.Notation.INTEGER;
import static org.pgimpute.cli.csv.Notation.POINT;
import static org.pgimpute.cli.csv.Notation.TEXT;

import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Refusal;

/** Which notations the values of one column use, and what type follows from that. */
final class Profile {
    private final String name;
    private final Map<Notation, Tally> tallies = new EnumMap<>(Notation.class);
    private final Set<Notation> seen = tallies.keySet();

    private static final class Tally {
        private final String first;
        private long count;

        Tally(String first) {
            this.first = first;
        }
    }

    Profile(String name) {
        this.name = name;
    }

    void add(String value, long line) {
        tallies.computeIfAbsent(Notation.of(value), first -> new Tally(Refusal.quote(value) + " on line " + line))
                .count++;
    }

    boolean isEmpty() {
        return seen.isEmpty();
    }

    private boolean isNumeric() {
        return seen.stream().allMatch(Notation::isNumber);
    }

    /** Whether the column is one of numbers that prove this decimal mark. */
    boolean proves(Notation mark) {
        return isNumeric() && seen.contains(mark);
    }

    Column.Type type() {
        if (seen.equals(Set.of(BOOLEAN)) || seen.equals(Set.of(DATE))) {
            return seen.contains(DATE) ? Column.Type.DATE : Column.Type.BOOLEAN;
        }
        if (!seen.isEmpty() && Set.of(INTEGER, BIG_INTEGER).containsAll(seen)) {
            return seen.contains(BIG_INTEGER) ? Column.Type.BIGINT : Column.Type.INTEGER;
        }
        return isNumeric() ? Column.Type.FLOAT8 : Column.Type.TEXT;
    }

    /**
     * The decimal mark of a column of numbers.
     *
     * @param given the user's word on it
     * @param ofFile what the rest of the file points to
     */
    char decimalMark(@Nullable Character given, @Nullable Character ofFile, char delimiter, Consumer<String> notes) {
        if (seen.contains(POINT) && seen.contains(COMMA)) {
            throw Refusal.data(
                    "column " + Refusal.quote(name) + " mixes decimal marks: " + example(POINT) + " and "
                            + example(COMMA),
                    "Correct the file, or keep the column as text with --text.");
        }
        if (given != null) {
            Notation contrary = given == '.' ? COMMA : POINT;
            if (seen.contains(contrary)) {
                throw Refusal.data(
                        "column " + Refusal.quote(name) + " has " + example(contrary)
                                + ", which does not fit --decimal",
                        "Correct --decimal, or keep the column as text with --text.");
            }
            return given;
        }
        char mark = seen.contains(POINT) ? '.' : seen.contains(COMMA) ? ',' : unprovenMark(ofFile, delimiter);
        Notation thousands = mark == '.' ? AMBIGUOUS_COMMA : AMBIGUOUS_POINT;
        if (seen.contains(thousands)) {
            notes.accept("In " + name + ", " + example(thousands)
                    + " is read as thousands, since the decimal mark is \"" + mark + "\" elsewhere.");
        }
        return mark;
    }

    private char unprovenMark(@Nullable Character ofFile, char delimiter) {
        boolean points = seen.contains(AMBIGUOUS_POINT);
        boolean commas = seen.contains(AMBIGUOUS_COMMA);
        // Between commas, "1,2" in another column may be a list of answers, and proves nothing about 1.234.
        if (ofFile != null && (ofFile == '.' || delimiter != ',' || !points)) {
            return ofFile;
        }
        if (commas || (points && (ofFile != null || delimiter == ';'))) {
            throw Refusal.data(
                    "in column " + Refusal.quote(name) + ", " + example(commas ? AMBIGUOUS_COMMA : AMBIGUOUS_POINT)
                            + " could have decimals or thousands",
                    "Give the decimal mark with --decimal . or --decimal ,");
        }
        return '.';
    }

    /** For a column that is text though most of it looks like numbers: the value that is to blame. */
    Optional<String> obstacle() {
        if (seen.contains(CODE)
                || count(notation -> notation.isNumber() || notation == DECORATED) * 2 < count(any -> true)) {
            return Optional.empty();
        }
        return Stream.of(TEXT, DECORATED, DATE, BOOLEAN)
                .filter(seen::contains)
                .findFirst()
                .map(this::example);
    }

    Optional<String> code() {
        return seen.contains(CODE) && !seen.contains(TEXT) ? Optional.of(example(CODE)) : Optional.empty();
    }

    private long count(Predicate<Notation> wanted) {
        return tallies.entrySet().stream()
                .filter(entry -> wanted.test(entry.getKey()))
                .mapToLong(entry -> entry.getValue().count)
                .sum();
    }

    private String example(Notation notation) {
        return Objects.requireNonNull(tallies.get(notation)).first;
    }
}
