package org.pgimpute.table.fill;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.DoubleArrayList;
import org.pgimpute.base.NoteCode;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.linear.Row;
import org.pgimpute.linear.Terms;
import org.pgimpute.table.catalog.Design;
import org.pgimpute.table.catalog.FillSpec;
import org.pgimpute.table.catalog.ModelState;
import org.pgimpute.table.load.FillInputs;
import org.pgimpute.table.scan.CrossClassification;

/** A column's model, on its way into the tables that store it. */
final class FittedColumn {
    public final FillSpec spec;
    public final Terms terms;
    public final Notes notes;
    /** Rows of impute.model. */
    public final Map<String, Double> described = new LinkedHashMap<>();

    public final List<Formula> formulas = new ArrayList<>();
    /** The options that cross-validation chose. */
    Options tuned = Options.none();

    /** Null for a derived column. */
    private final @Nullable FillInputs fields;

    private final Design design;

    @Nullable
    public Rows rows;

    public long n;
    public long imputed;

    /** A cell's coefficients under the full weight and then each replicate's, laid out by {@link #layOut}. */
    public record Formula(List<@Nullable String> cell, List<double[]> coefficients) {}

    /**
     * The filled rows.
     *
     * @param keys as long[] if they are integers, or as String[]
     * @param positions their places in the order of the key
     * @param draws for each imputation, their values as double[] or String[]
     * @param donors for a single imputation, the donors' positions as int[], or their keys in another table as String[]
     * @param replicated for each replicate, their values
     */
    public record Rows(
            Object keys,
            int[] positions,
            List<Object> draws,
            @Nullable Object donors,
            List<double[]> replicated) {}

    public FittedColumn(FillSpec spec, FillInputs fields, Design design) {
        this.spec = spec;
        terms = fields.terms();
        notes = fields.notes();
        this.fields = fields;
        this.design = design;
    }

    /** A derived column, which has no model. */
    FittedColumn(FillSpec spec) {
        this.spec = spec;
        terms = Terms.NONE;
        notes = new Notes();
        fields = null;
        design = Design.NONE;
    }

    /** A fill reads the source, where a cell or subset keeps the gaps that the view has filled. */
    void noteFilledInputs(Set<String> filled) {
        Stream.ofNullable(spec.readsView() ? null : fields)
                .flatMap(own -> own.inputsWithGaps().stream())
                .filter(filled::contains)
                .forEach(column -> notes.add(
                        NoteCode.UNFILLED_VALUES,
                        "The fill reads the source, where a cell or subset has gaps that the view has filled; to use those values, name the view as the source, for",
                        "column " + Refusal.quote(column)));
    }

    ModelState state() {
        return new ModelState(
                fields == null ? "" : fields.fingerprint(),
                fields == null ? "" : fields.replicateFingerprint(),
                design.weightColumns(),
                terms.factors().stream().map(Terms.Factor::levels).toList(),
                spec.imputations() > 1 ? design.arguments() : Options.none(),
                tuned,
                notes);
    }

    /**
     * Adds a cell's formula.
     *
     * @param sums the respondents' Σ w (1, y, x), which tells the levels that the cell knows
     * @param coefficients for the full weight and each replicate, those of each linear predictor
     */
    public void addFormula(List<@Nullable String> cell, double[] sums, List<List<double[]>> coefficients) {
        formulas.add(new Formula(
                cell, coefficients.stream().map(blocks -> layOut(blocks, sums)).toList()));
    }

    /** Lists a cell's coefficients for impute.model. */
    public void describe(CrossClassification cells, int cell, List<double[]> blocks) {
        String prefix = spec.cells().isEmpty() ? "" : Objects.requireNonNullElse(cells.label(cell), "NULL");
        for (int block = 0; block < blocks.size(); block++) {
            for (int position = 0; position < terms.dimension(); position++) {
                if (position != Row.Y || block > 0) {
                    String term = (block > 0 ? "response: " : "")
                            + (position == Row.Y ? spec.target() : terms.name(position));
                    String name = spec.modelColumns().isEmpty()
                            ? (spec.cells().isEmpty() ? "mean" : prefix)
                            : spec.cells().isEmpty() ? term : prefix + ": " + term;
                    described.put(described.containsKey(name) ? '"' + name + '"' : name, blocks.get(block)[position]);
                }
            }
        }
    }

    /** The intercept, y, the numeric predictors, then every level, with NaN for one without respondents; linear predictors alternate. */
    private double[] layOut(List<double[]> blocks, double[] sums) {
        DoubleArrayList laidOut = new DoubleArrayList();
        for (int position : IntStream.range(0, terms.start(0)).toArray()) {
            blocks.forEach(block -> laidOut.add(block[position]));
        }
        for (int f = 0; f < terms.factors().size(); f++) {
            boolean[] present = terms.levelsPresent(f, sums);
            for (int level = 0; level < present.length; level++) {
                for (double[] block : blocks) {
                    laidOut.add(!present[level] ? Double.NaN : level == 0 ? 0 : block[terms.start(f) + level - 1]);
                }
            }
        }
        return laidOut.toDoubleArray();
    }

    /** For each factor, where each level's coefficient lies in that layout. */
    public JsonArray levelPlaces() {
        JsonArray all = new JsonArray();
        int place = terms.start(0);
        for (Terms.Factor factor : terms.factors()) {
            JsonObject places = new JsonObject();
            for (String level : factor.levels()) {
                places.addProperty(level, place++);
            }
            all.add(places);
        }
        return all;
    }
}
