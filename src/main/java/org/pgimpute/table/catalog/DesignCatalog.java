package org.pgimpute.table.catalog;

import static java.util.stream.Collectors.joining;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Limit;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.table.sql.Citus;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Names;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Source;
import org.pgimpute.table.sql.Sql;

/** Stores a design as a view on its source, so that PostgreSQL follows renames and drops it with the source. */
public final class DesignCatalog {
    /** One source's rows of impute._designs. That view leaves the order of joins to the planner, which can be slow for a source with many views. */
    private static final String STORED = """
        SELECT d.oid AS design, has_table_privilege(d.relowner, s.oid, 'SELECT') AS trusted, impute._spec(pg_get_viewdef(d.oid)) AS spec,
          pg_get_userbyid(d.relowner) AS owner, pg_has_role(d.relowner, 'USAGE') AS mine, pg_has_role(d.relowner, s.relowner, 'USAGE') AS by_source_owner
        FROM pg_class s,
          LATERAL (SELECT DISTINCT objid FROM pg_depend
            WHERE refclassid = 'pg_class'::regclass AND refobjid = s.oid AND classid = 'pg_rewrite'::regclass OFFSET 0) k,
          LATERAL (SELECT oid, relowner, relkind, relname FROM pg_class WHERE oid = (SELECT ev_class FROM pg_rewrite WHERE oid = k.objid) OFFSET 0) d
        WHERE s.oid = ?::oid AND d.oid <> s.oid AND d.relkind = 'v' AND d.relname ~ '^_impute_[0-9a-f]{12}_design$'
        ORDER BY trusted DESC, by_source_owner DESC, design""";

    private final Sql sql;

    public DesignCatalog(Sql sql) {
        this.sql = sql;
    }

    private List<Options> stored(Relation source) {
        return sql.rows(STORED, source.oid()).stream()
                .map(Options::new)
                .filter(row -> row.has("spec"))
                .toList();
    }

    /** The design behind a relation. An imputed view that lacks one of its columns is stale. */
    public Design of(Source source, @Nullable ImputedView view) {
        try {
            return view == null
                    ? of(source)
                    : LostDesigns.require(
                            sql,
                            of(source),
                            view.origin(),
                            view.view(),
                            view.stores().get(0).tables());
        } catch (Refusal refused) {
            throw view != null && refused.sqlState().equals("42703")
                    ? view.stores().get(0).spec().stale("the design names a column that the view lacks")
                    : refused;
        }
    }

    public Design of(Source source) {
        Design design = declared(source);
        Column weight = design.weight();
        CalibratedView calibration = CalibratedView.find(sql, source.relation());
        if (calibration != null && !design.isDeclared()) {
            throw calibration.stale("it has lost its design");
        }
        return calibration != null
                        && weight != null
                        && source.userNames()
                                .getOrDefault(calibration.spec().weight(), "")
                                .equals(weight.name())
                ? design.calibratedBy(calibration)
                : design;
    }

    public boolean has(Relation relation) {
        return !stored(relation).isEmpty();
    }

    /** The design of a view of draws: its own, or else that of the source, with the imputations stacked. */
    public Design ofDraws(Source draws, ImputedView behind) {
        Map<String, String> names = behind.described(sql).userNames();
        Design design = has(draws.relation())
                ? of(draws)
                : declared(new Source(behind.origin(), draws.scanned(), draws.columns(), names));
        Design ofOrigin = of(Source.of(behind.origin()));
        if (ofOrigin.calibration() != null && design.replicates().isEmpty()) {
            throw new Refusal(
                    "0A000",
                    "the calibration below " + draws.relation().describe()
                            + " cannot be carried through its data sets one by one",
                    "Estimate from the imputed view itself, which pools them.");
        }
        return design.stackedBy(draws.column("imputation"));
    }

    /** Gives a calibrated view the design of its source, under the view's names. */
    public void copy(Design design, Relation view, String weight) {
        Options current = design.currentArguments();
        store(
                view,
                current.with("weight", weight)
                        .with("options", current.object("options").with("multipliers", null)));
    }

    private Design declared(Source source) {
        List<Options> all = stored(source.relation());
        if (all.isEmpty() || !all.get(0).flag("trusted", false)) {
            return Design.of(
                    source,
                    Options.none(),
                    name -> name,
                    all.isEmpty()
                            ? null
                            : "Rows count equally: the design made by "
                                    + Refusal.quote(all.get(0).text("owner"))
                                    + " is ignored, as that role may not read the source");
        }
        Options spec = SpecFormat.read(
                all.get(0).object("spec"), "the design of " + source.relation().describe());
        List<String> then = spec.texts("columns");
        List<String> now = source.relation().columnsReadBy(sql, all.get(0).required("design"));
        return Design.of(
                source,
                spec,
                name -> {
                    String current =
                            then.size() == now.size() && then.contains(name) ? now.get(then.indexOf(name)) : name;
                    return source.userNames().getOrDefault(current, current);
                },
                null);
    }

    /** Returns a warning if the design that this replaces had a part that it lacks. */
    public Optional<String> set(Relation relation, Options given) {
        Options options = given.object("options");
        if (given.has("replicates") && options.has("replicate_columns")) {
            throw Refusal.argument("replicates and replicate_columns are both given", "Choose one.");
        }
        List<String> replicates = given.has("replicates")
                ? replicateColumns(relation, given.required("replicates"))
                : options.texts("replicate_columns");
        Options arguments = given.with("replicate_columns", replicates.isEmpty() ? null : replicates);
        Optional<String> warning = lostParts(relation, arguments);
        store(relation, arguments);
        return warning;
    }

    private void store(Relation relation, Options arguments) {
        Source source = Source.of(relation);
        Design design = Design.of(source, arguments, name -> name, null);
        DesignChecks.check(design, source);
        boolean calibrated = CalibratedView.find(sql, relation) != null;
        if (calibrated) {
            design.requireUnstacked("a calibration");
        }
        Set<String> used = Design.columnNames(arguments);
        List<Column> columns = relation.columns().values().stream()
                .filter(column -> used.contains(column.name()))
                .toList();
        dropStored(relation);
        String name = Names.fresh() + "_design";
        String view = Sql.name(schemaFor(relation), name);
        sql.execute("CREATE VIEW " + view + " AS SELECT "
                + SpecFormat.literal(arguments
                        .with("calibrated", calibrated ? true : null)
                        .with("columns", columns.stream().map(Column::name).toList()))
                + " AS spec FROM " + relation.sql()
                + " s WHERE false"
                + columns.stream()
                        .map(column -> " AND " + column.sql() + " IS NULL")
                        .collect(joining()));
        sql.execute("COMMENT ON VIEW " + view + " IS 'A design of pgimpute; see impute.designs.'");
        // Default privileges would list it among a reader's tables.
        sql.texts("""
            SELECT DISTINCT CASE grantee WHEN 0 THEN 'public' ELSE pg_get_userbyid(grantee) END FROM pg_class, aclexplode(relacl)
            WHERE relname = ?::name AND grantee <> relowner""", name).forEach(role -> sql.execute("REVOKE ALL ON " + view + " FROM " + Sql.name(role)));
        if (relation.owned()
                && sql.holds(
                        "has_schema_privilege(?::name, ?::text, 'CREATE') OR current_setting('is_superuser')::boolean",
                        relation.owner(),
                        schemaFor(relation))) {
            sql.execute("ALTER VIEW " + view + " OWNER TO " + Sql.name(relation.owner()));
        }
    }

    private Optional<String> lostParts(Relation relation, Options now) {
        Options before = stored(relation).stream()
                .filter(design -> design.flag("trusted", false))
                .findFirst()
                .orElse(Options.none())
                .object("spec");
        List<String> units = List.of("strata", "psu", "replicates");
        String lost = Stream.concat(
                        Stream.of("weight"),
                        now.has("replicate_columns") || units.stream().anyMatch(now::has)
                                ? Stream.empty()
                                : units.stream())
                .filter(part -> before.has(part) && !now.has(part))
                .collect(joining(", "));
        lost = Stream.concat(
                        Stream.of(lost).filter(parts -> !parts.isEmpty()),
                        Stream.of("fpc", "stages", "multipliers", "imputation", "plausible_values")
                                .filter(part -> before.object("options").has(part)
                                        && !now.object("options").has(part)))
                .collect(joining(", "));
        return lost.isEmpty()
                ? Optional.empty()
                : Optional.of("the design of " + relation.describe() + " no longer has: " + lost
                        + ". A design is replaced whole, so give all its arguments each time.");
    }

    public void drop(Relation relation) {
        if (stored(relation).isEmpty()) {
            throw new Refusal(
                    "42704",
                    relation.describe() + " has no design",
                    "See impute.designs for the sources that have one.");
        }
        dropStored(relation);
        for (Options left : stored(relation)) {
            if (left.flag("trusted", false)) {
                throw notYours(relation, left);
            }
        }
        LostDesigns.release(sql, relation);
    }

    /** The source's owner need not drop another role's design, since its own takes precedence. */
    public void dropStored(Relation relation) {
        for (Options design : stored(relation)) {
            if (design.flag("mine", false)) {
                Citus.dropView(sql, Relation.of(sql, design.required("design")));
            } else if (design.flag("trusted", false) && !relation.owned()) {
                throw notYours(relation, design);
            }
        }
    }

    private static Refusal notYours(Relation relation, Options design) {
        return new Refusal(
                "42501",
                "the design of " + relation.describe() + " belongs to " + Refusal.quote(design.text("owner")),
                "Ask that role to change it, or set a design on a view of your own.");
    }

    private String schemaFor(Relation relation) {
        if (sql.holds("has_schema_privilege(?::text, 'CREATE')", relation.schema())) {
            return relation.schema();
        }
        String[] path = sql.asCaller(() -> sql.texts("SELECT pg_catalog.unnest(pg_catalog.current_schemas(false))"))
                .toArray(String[]::new);
        return Arrays.stream(path)
                .filter(schema -> sql.holds("has_schema_privilege(?::text, 'CREATE')", schema))
                .findFirst()
                .orElseThrow(() -> new Refusal(
                        "42501",
                        "there is no schema to keep the design in",
                        "Ask for CREATE on the source's schema, or put a schema of your own on the search path."));
    }

    private static List<String> replicateColumns(Relation relation, String prefix) {
        Pattern numbered = Pattern.compile(Pattern.quote(prefix) + "0*([1-9][0-9]{0,8})");
        SortedMap<Integer, String> found = new TreeMap<>();
        for (String name : relation.columns().keySet()) {
            Matcher matcher = numbered.matcher(name);
            String twin = matcher.matches() ? found.put(Integer.valueOf(matcher.group(1)), name) : null;
            if (twin != null) {
                throw new Refusal(
                        "42702",
                        "columns " + Refusal.quote(twin) + " and " + Refusal.quote(name) + " are the same replicate",
                        "Rename one, or leave it out of a view of the source.");
            }
        }
        Limit.REPLICATES.check(found.size());
        for (int k = 1; k <= Math.max(1, found.size()); k++) {
            if (!found.containsKey(k)) {
                throw new Refusal(
                        "42703",
                        "replicate column " + Refusal.quote(prefix + k) + " does not exist in " + relation.describe(),
                        "replicates is the prefix of columns numbered 1, 2, ... without a gap.");
            }
        }
        return List.copyOf(found.values());
    }
}
