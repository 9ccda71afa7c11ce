package org.pgimpute.base;

import static java.util.stream.Collectors.joining;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** What was dropped, replaced or assumed, each said once. */
public final class Notes {
    private static final int MOST_SUBJECTS = 5;
    private final Map<String, Set<String>> subjects = new LinkedHashMap<>();

    public synchronized void add(String note) {
        subjects.computeIfAbsent(note, _new -> new TreeSet<>());
    }

    /** A note that may concern many cells or replicates; the first few are listed after it. */
    public synchronized void add(String note, String subject) {
        Set<String> listed = subjects.computeIfAbsent(note, _new -> new TreeSet<>());
        if (!subject.isEmpty() && listed.size() <= MOST_SUBJECTS) {
            listed.add(subject);
        }
    }

    public synchronized Notes addAll(Notes other) {
        other.subjects.forEach((note, listed) -> {
            add(note);
            listed.forEach(subject -> add(note, subject));
        });
        return this;
    }

    /** Null when all is plain. */
    public synchronized @Nullable String text() {
        StringJoiner text = new StringJoiner(" ");
        subjects.forEach((note, listed) -> {
            String names = listed.stream().limit(MOST_SUBJECTS).collect(joining("; "))
                    + (listed.size() > MOST_SUBJECTS ? "; and more" : "");
            text.add(listed.isEmpty() ? note + "." : note + ": " + names + ".");
        });
        return subjects.isEmpty() ? null : text.toString();
    }

    /** Only the given note, if it was made. */
    public synchronized Notes about(String note) {
        Notes only = new Notes();
        subjects.getOrDefault(note, Set.of()).forEach(subject -> only.add(note, subject));
        return only;
    }
}
