package org.pgimpute.table.view;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Hashes;
import org.pgimpute.base.Limit;
import org.pgimpute.base.Refusal;
import org.pgimpute.table.catalog.Design;
import org.pgimpute.table.catalog.FillSpec;
import org.pgimpute.table.catalog.ImputedView;
import org.pgimpute.table.catalog.ModelTables;
import org.pgimpute.table.catalog.StoredCube;
import org.pgimpute.table.catalog.StoredModel;
import org.pgimpute.table.sql.Citus;
import org.pgimpute.table.sql.Names;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Source;
import org.pgimpute.table.sql.Sql;
import org.pgimpute.table.view.ViewSql.Variant;

/** Brings an imputed view and its companions in line with a set of models, changing as little as it can. */
public final class ViewWriter {
    private final Sql sql;
    private final String schema;
    private final String name;
    private final @Nullable ImputedView before;
    private final Map<Variant, Relation> existing = new EnumMap<>(Variant.class);

    public ViewWriter(Sql sql, String schema, String name, @Nullable ImputedView before) {
        this.sql = sql;
        this.schema = schema;
        this.name = name;
        this.before = before;
        if (before != null) {
            existing.put(Variant.MAIN, before.view());
            // A companion reads both the view and its source's rows, and says so in its definition. Anyone
            // can write such a view, so it must belong to the view's owner, or to the earlier one who still has the
            // models.
            for (JsonObject row :
                    sql.rows("""
                    SELECT reader, substring(pg_get_viewdef(reader) FROM '''pgimpute:(REPLICATES|DRAWS)''') AS variant
                    FROM impute._reads JOIN pg_class c ON c.oid = reader
                    WHERE relation = ?::oid AND c.relowner IN (
                      SELECT o.relowner FROM impute._fills f JOIN pg_class o ON o.oid IN (f.view, f.model) WHERE f.view = ?::oid)
                    ORDER BY reader DESC""", before.view().oid(), before.view().oid())) {
                if (!row.get("variant").isJsonNull()) {
                    existing.put(
                            Variant.valueOf(row.get("variant").getAsString()),
                            Relation.of(sql, row.get("reader").getAsString()));
                }
            }
        }
    }

    /** Refuses names that are too long or belong to something else, before any model is fitted. */
    public List<Variant> checkNames(Source source, Design design, List<FillSpec> specs) {
        List<Variant> variants = new ArrayList<>(List.of(Variant.MAIN));
        if (!design.replicates().isEmpty() && specs.stream().anyMatch(spec -> spec.isReplicable(source))) {
            variants.add(Variant.REPLICATES);
        }
        if (specs.stream().anyMatch(spec -> spec.imputations() > 1)) {
            variants.add(Variant.DRAWS);
        }
        for (Variant variant : variants) {
            if (!existing.containsKey(variant)
                    && Relation.find(sql, schema, Names.fitting(sql, name + variant.suffix)) != null) {
                throw Names.taken(name + variant.suffix);
            }
        }
        specs.stream()
                .map(spec -> Names.flag(spec.target()))
                .filter(flag -> before == null || !before.view().columns().containsKey(flag))
                .forEach(flag -> Names.fitting(sql, flag));
        long copies = variants.contains(Variant.REPLICATES) ? 2 : variants.contains(Variant.DRAWS) ? 1 : 0;
        Limit.VIEW_COLUMNS.check(source.columns().size()
                + specs.stream().mapToLong(spec -> spec.isDerived() ? 2 : 1).sum()
                + copies);
        specs.stream()
                .filter(spec -> StoredModel.unstored(spec).hasCoefficients())
                .forEach(spec -> Limit.CELL_COLUMNS.check(spec.cells().size()));
        if (source.relation().rowSecurity() && sql.holds("current_setting('server_version_num')::int < 150000")) {
            throw new Refusal(
                    "0A000",
                    source.relation().describe()
                            + " has row-level security, which a view can respect only from PostgreSQL 15 on",
                    "Upgrade the server, or fill a copy of the rows.");
        }
        if (source.relation().rowSecurity()) {
            Citus.refuseReadersRights(sql, source.relation());
        }
        return variants;
    }

    public void write(Source source, Design design, List<StoredModel> stores) {
        List<Variant> variants = checkNames(
                source, design, stores.stream().map(StoredModel::spec).toList());
        Map<Variant, ViewAccess> access = new EnumMap<>(Variant.class);
        existing.forEach((variant, view) -> access.put(variant, ViewAccess.of(sql, view)));
        boolean gated =
                source.relation().rowSecurity() || access.values().stream().anyMatch(ViewAccess::isInvoker);
        if (gated) {
            Citus.refuseReadersRights(sql, source.relation());
        }
        List<StoredModel> read =
                stores.stream().map(store -> store.through(gated)).toList();
        Map<Variant, ViewSql> queries = new EnumMap<>(Variant.class);
        boolean distributed = Citus.holds(sql, source.relation());
        variants.forEach(variant -> queries.put(variant, new ViewSql(variant, source, design, read, distributed)));
        String layout = layout(source, queries.values());
        Set<String> attached = before == null
                        || !before.origin().oid().equals(source.relation().oid())
                ? Set.of()
                : ModelTables.attachedTo(sql, before.view());
        if (existing.keySet().equals(queries.keySet())
                && stores.stream().map(StoredModel::name).allMatch(attached::contains)
                && isCurrent(stores.get(0), layout)) {
            return;
        }
        boolean staysAttached = !gated && keepsGates(requireNonNull(queries.get(Variant.MAIN)));
        Stream.ofNullable(before).forEach(old -> ViewLocks.take(sql, old.view()));
        stores.stream().filter(_store -> gated).forEach(store -> store.tables().addGates(sql));
        replaceViews(source, stores, queries, access);
        Relation main = main();
        stores.stream()
                .filter(store -> !staysAttached || !attached.contains(store.name()))
                .forEach(store -> store.attachTo(sql, main, source));
        sql.execute("COMMENT ON TABLE " + stores.get(0).head()
                + " IS 'A model of pgimpute; see impute.imputations. Layout " + layout + ".'");
        if (before != null) {
            before.stores().stream()
                    .filter(old ->
                            stores.stream().noneMatch(store -> store.name().equals(old.name())))
                    .forEach(old -> old.tables().drop(sql));
        }
    }

    /** Whether the view stays in place, and its gates were not made for row-level security. */
    private boolean keepsGates(ViewSql main) {
        return before != null
                && keepsColumns(before.view(), main.outputs)
                && !sql.holds("""
            EXISTS (SELECT FROM pg_rewrite r JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid
              JOIN pg_proc g ON d.refclassid = 'pg_proc'::regclass AND g.oid = d.refobjid WHERE r.ev_class = ?::oid AND g.proname ~ '^_impute_')""", before.view().oid());
    }

    /** A hash of the definitions. While it stays the same a refresh runs no DDL, and so blocks no reader. */
    private static String layout(Source source, Collection<ViewSql> queries) {
        String definitions = queries.stream()
                .map(query -> query.query(query.inOrder(new TreeSet<>(query.outputs.keySet())), ""))
                .collect(joining());
        return Long.toHexString(Hashes.of(definitions + source.relation().rowSecurity()));
    }

    private boolean isCurrent(StoredModel first, String layout) {
        return before != null
                && !before.bypassesRowSecurity(sql)
                && sql.holds(
                        """
                EXISTS (SELECT FROM pg_class WHERE oid = format('%I.%I', ?::text, ?::text)::regclass
                  AND obj_description(oid, 'pg_class') LIKE ? AND pg_get_userbyid(relowner) = ?::name)""",
                        first.tables().schema(),
                        first.name(),
                        "%" + layout + ".",
                        before.view().owner());
    }

    /** Replaces each view in place if it keeps its columns, and else makes it anew. */
    private void replaceViews(
            Source source, List<StoredModel> stores, Map<Variant, ViewSql> queries, Map<Variant, ViewAccess> access) {
        Set<Variant> remade = EnumSet.noneOf(Variant.class);
        existing.forEach((variant, view) -> {
            ViewSql query = queries.get(variant);
            if (query == null || remade.contains(Variant.MAIN) || !keepsColumns(view, query.outputs)) {
                remade.add(variant);
            }
        });
        List<StoredCube> cubes = !remade.contains(Variant.MAIN)
                ? List.of()
                : StoredCube.on(sql, main()).stream()
                        .filter(cube -> cube.cube().owned())
                        .toList();
        cubes.forEach(cube -> cube.untie(sql));
        drop(remade);
        queries.forEach((variant, query) -> {
            Relation old = existing.get(variant);
            String inSchema = old == null ? schema : old.schema();
            String named = old == null ? name + variant.suffix : old.name();
            String view = Sql.name(inSchema, named);
            boolean kept = old != null && !remade.contains(variant);
            // A new companion starts with the grants and options of the view.
            ViewAccess earlier = access.get(old == null ? Variant.MAIN : variant);
            sql.execute("CREATE " + (kept ? "OR REPLACE " : "") + "VIEW " + view
                    + ViewAccess.options(earlier, source.relation()) + " AS "
                    + query.query(
                            query.inOrder(
                                    old == null ? List.of() : old.columns().keySet()),
                            marker(variant)));

            if (!kept && earlier != null) {
                earlier.giveTo(sql, requireNonNull(Relation.find(sql, inSchema, named)), old != null);
            }
            comment(
                    view,
                    variant,
                    source,
                    stores,
                    query,
                    kept ? requireNonNull(old).columns().keySet() : Set.of());
            if (old != null
                    && before != null
                    && !old.owner().equals(before.view().owner())) {
                sql.execute("ALTER VIEW " + view + " OWNER TO "
                        + Sql.name(before.view().owner()));
            }
        });
        cubes.forEach(cube -> cube.tieTo(sql, main()));
    }

    /** What ties a companion to the view. It reads the catalog so that Citus keeps it from the workers, which lack the view. */
    private String marker(Variant variant) {
        return variant == Variant.MAIN
                ? ""
                : " AND (SELECT " + main().asRegclass()
                        + " IS NOT NULL FROM pg_catalog.pg_namespace LIMIT 1) AND 'pgimpute:" + variant
                        + "'::text IS NOT NULL";
    }

    /** Drops the view, its companions and its models. */
    public void dropAll() {
        ViewLocks.take(sql, main());
        drop(EnumSet.copyOf(existing.keySet()));
        requireNonNull(before).stores().forEach(store -> store.tables().drop(sql));
    }

    private Relation main() {
        return requireNonNull(Relation.find(sql, schema, name));
    }

    static boolean keepsColumns(Relation view, Map<String, ViewSql.Output> outputs) {
        return view.columns().values().stream().allMatch(column -> {
            ViewSql.Output output = outputs.get(column.name());
            return output != null && output.type().equals(column.type());
        });
    }

    private void drop(Set<Variant> variants) {
        List<Relation> views = variants.stream()
                .map(variant -> requireNonNull(existing.get(variant)))
                .toList();
        if (views.isEmpty()) {
            return;
        }
        requireNoDependents(sql, views);
        if (variants.contains(Variant.MAIN)) {
            requireNonNull(before).stores().forEach(store -> store.tables().untie(sql));
        }
        sql.execute("DROP VIEW " + views.stream().map(Relation::sql).collect(joining(", ")));
    }

    public static void requireNoDependents(Sql sql, List<Relation> views) {
        String oids = views.stream().map(Relation::oid).collect(joining(",", "{", "}"));
        List<String> dependents = sql.texts("""
                SELECT DISTINCT coalesce(r.ev_class::regclass::text,
              CASE p.polname WHEN 'pgimpute_cube' THEN 'the cube ' || p.polrelid::regclass END, pg_describe_object(d.classid, d.objid, 0))
                FROM pg_class v JOIN pg_depend d ON d.deptype = 'n'
                  AND (d.refclassid, d.refobjid) IN (('pg_class'::regclass, v.oid), ('pg_type'::regclass, v.reltype))
                LEFT JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
                LEFT JOIN pg_policy p ON d.classid = 'pg_policy'::regclass AND p.oid = d.objid
                WHERE v.oid = ANY (?::oid[]) AND coalesce(r.ev_class <> ALL (?::oid[]), true)
                  AND p.polname IS DISTINCT FROM 'pgimpute'
              AND (pg_identify_object(d.classid, d.objid, 0)).identity !~ '[.]_impute_[0-9a-f]{12}[a-z_]*(_tie$|_pass[(])' ORDER BY 1""", oids, oids);
        if (!dependents.isEmpty()) {
            throw new Refusal(
                    "2BP01",
                    "this would drop or change columns of " + views.get(0).describe() + ", on which these depend: "
                            + String.join(", ", dependents),
                    "Drop them first and make them again afterwards, or fill into another view.");
        }
    }

    /** A column that the view had already keeps its comment while it keeps its model. */
    private void comment(
            String view, Variant variant, Source source, List<StoredModel> stores, ViewSql query, Set<String> earlier) {
        Map<Boolean, List<FillSpec>> shown = stores.stream()
                .map(StoredModel::spec)
                .collect(Collectors.partitioningBy(spec -> query.outputs.containsKey(spec.target())));
        ViewComments comments = new ViewComments(sql, view);
        comments.onView(variant, source.relation(), requireNonNull(shown.get(true)), requireNonNull(shown.get(false)));
        Set<StoredModel> known = before == null ? Set.of() : Set.copyOf(before.stores());
        stores.stream()
                .filter(store -> query.outputs.containsKey(store.spec().target()))
                .filter(store -> !known.contains(store)
                        || !earlier.contains(Names.flag(store.spec().target())))
                .forEach(store -> comments.onColumns(store.spec()));
    }
}
