package org.pgimpute.summary;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One imputation cell of a summary. */
final class Cell {
    final @Nullable String label;
    final Map<Unit, Block> blocks = new LinkedHashMap<>(2);
    /** Holds the parts that are not split by unit. */
    final Block overall = new Block();

    long respondents;
    long missing;

    Cell(@Nullable String label) {
        this.label = label;
    }
}
