package org.pgimpute.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonPrimitive;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.pgimpute.base.Json;
import org.pgimpute.cli.output.ResultColumns;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.TestServer;

/** The commands beyond fill and estimate, and --into, on rows few enough to work out by hand. */
class EveryFunctionIT {
    /** Among respondents y averages 2 in group a and 20 in group b. */
    private static final String ROWS = """
            CREATE TABLE s (id int PRIMARY KEY, g text, x float8, y float8, z float8, marked boolean, w float8 DEFAULT 1);
            INSERT INTO s VALUES (1, 'a', 1, 1, 5, false), (2, 'a', 2, 3, 6, false), (3, 'a', 3, NULL, NULL, false),
              (4, 'b', 4, 10, 7, true), (5, 'b', 5, 30, 8, false), (6, 'b', NULL, NULL, NULL, false)""";

    private Database database;

    private void create(String engine) {
        if (engine.equals("server")) {
            TestServer.assumePlJava();
        }
        database = engine.equals("server")
                ? TestServer.newDatabase()
                : TestServer.shared().catalogDatabase();
        database.execute(ROWS);
    }

    private Invocation run(String words, Object... more) {
        return Invocation.on(database, words, more);
    }

    private List<String> column(String name, String words, Object... more) {
        return run(words.replaceFirst(" ", " --format json "), more).rows().stream()
                .map(row -> row.get(name) instanceof JsonPrimitive value
                        ? value.isNumber() ? Json.brief(value.getAsDouble()) : value.getAsString()
                        : row.get(name).toString())
                .toList();
    }

    private double number(String query) {
        return database.value(query).getAsDouble();
    }

    @AfterEach
    void disconnect() {
        if (database != null) {
            database.close();
        }
    }

    @Test
    void eachFunctionIsACommandWithoutPlJava() {
        create("client");
        run("set_design s --weight w").succeeded();
        assertThat(column("n", "missing-patterns s --columns x,y")).containsExactly("4", "1", "1");
        run("fill s --target y --method cell_mean --cells g").succeeded();
        run("fill s_imputed --target z --method nearest --predictors id --cells g")
                .succeeded();
        assertThat(column("value", "model s_imputed --target y")).contains("2", "20");
        assertThat(column("respondent_weight", "influence s_imputed --target y"))
                .containsExactly("1.5", "1.5", "null", "1.5", "1.5", "null");
        assertThat(column("donor", "donors s_imputed --target z --key 6")).containsExactly("5");
        assertThat(column("is_stale", "is_stale s_imputed")).containsExactly("false");
        assertThat(column("estimate", "estimate s_imputed --variable y --where", "id > 2"))
                .containsExactly("15.5");
        assertThat(column("estimate", "tabulate s_imputed --variables y --by g"))
                .containsExactly("2", "20", "11");
        assertThat(column(
                        "estimate",
                        "tabulate s_imputed --variables y --by g --suppress --min-respondents 3 --max-cv 9"))
                .containsExactly("null", "null", "11");
        assertThat(column("cells", "make_cube s_imputed --variables y --by g --name c --where", "id <> 1"))
                .containsExactly("2");
        assertThat(number("SELECT (impute.cube_total(y)).estimate FROM c")).isCloseTo(65, within(1e-9));

        database.execute("DROP TABLE c");
        run("drop-fill s_imputed --target z").succeeded();
        assertThat(number("SELECT count(z) FROM s_imputed")).isEqualTo(4);
        run("drop-view s_imputed").succeeded();
        run("drop-design s").succeeded();
        assertThat(number("SELECT count(*) + count(to_regclass('s_imputed')) FROM impute.designs"))
                .isZero();
        assertThat(run("drop-design s").refusal()).contains("no design");
    }

    @Test
    void intoHasTheColumnsOfTheSqlFunction() {
        create("server");
        for (String function : List.of(
                "calibrate",
                "fill",
                "fill_chained",
                "derive",
                "refresh",
                "estimate",
                "compare",
                "test",
                "covariance",
                "tabulate",
                "make_cube",
                "missing_patterns",
                "model",
                "influence",
                "donors")) {
            String declared = database.value("""
                    SELECT coalesce((SELECT string_agg(attname || ' ' || atttypid::regtype, ', ' ORDER BY attnum)
                                     FROM pg_attribute WHERE attrelid = t.typrelid),
                      substring(pg_get_function_result(p.oid) FROM '\\((.*)\\)'))
                    FROM pg_proc p JOIN pg_type t ON t.oid = p.prorettype WHERE p.oid = 'impute.%s'::regproc""".formatted(function)).getAsString();
            assertThat(ResultColumns.of(function).entrySet().stream()
                            .map(column -> column.getKey() + " " + column.getValue()))
                    .containsExactly(declared.replace("double precision", "float8")
                            .replace("regclass", "text")
                            .split(", "));
        }
        run("fill s --target y --method mean --into filled --engine client").succeeded();
        run("tabulate s_imputed --variables y,id --by g --into", "\"My; table?\"")
                .succeeded();
        assertThat(database.rows("TABLE \"My; table?\""))
                .hasSize(6)
                .isEqualTo(database.rows("SELECT * FROM impute.tabulate('s_imputed', 'mean', '{y,id}', '{g}')"));
    }

    @Test
    void intoLosesNoTableUnasked() {
        create("client");
        assertThat(run("estimate s --variable id --into r").succeeded().out()).isEmpty();
        database.execute("CREATE VIEW board AS TABLE r; ALTER TABLE r ADD made date DEFAULT now()");
        assertThat(run("fill s --target y --method mean --into r").refusal()).contains("--replace", "42P07");
        assertThat(run("estimate s --variable id --into s --replace").refusal()).contains("lacks the column");
        assertThat(run("estimate s --variable id --into board --replace").refusal())
                .contains("not a table");
        assertThat(run("estimate s --variable id --into", "a; DROP TABLE s").refusal())
                .contains("not the name");
        assertThat(run("estimate s --variable id --into", "t".repeat(64)).refusal())
                .contains("63 bytes");
        assertThat(run("estimate s --variable id --replace").refusal()).contains("needs --into");
        run("estimate s --variable nothing --into r --replace").refusal();
        assertThat(run("estimate s --variable w --into r --replace --fail-on zero_variance")
                        .status())
                .isEqualTo(3);
        assertThat(number("SELECT count(*) + count(to_regclass('s_imputed')) FROM s"))
                .isEqualTo(6);
        assertThat(number("SELECT sum(estimate) FROM board")).isEqualTo(3.5);

        run("estimate s --variable x --into r --append").succeeded();
        assertThat(number("SELECT sum(estimate) FROM board")).isEqualTo(6.5);
        run("estimate s --variable x --into r --replace").succeeded();
        assertThat(number("SELECT sum(estimate) FROM board")).isEqualTo(3);
        run("missing-patterns s --into patterns").succeeded();
        assertThat(number("SELECT n FROM patterns WHERE missing = '{x,y,z}'")).isEqualTo(1);
        run("design s --weight w --into designs").succeeded();
        assertThat(database.value("SELECT weight FROM designs").getAsString()).isEqualTo("w");
    }

    @Test
    void theRulesOfAFillAreFlags() {
        create("client");
        run(
                        "fill s --target y --method ratio --predictors x --maximum 10 --minimum id --view v --fallback",
                        "{\"method\": \"cell_mean\", \"cells\": [\"g\"]}")
                .succeeded();
        assertThat(database.value("SELECT array_agg(y::int ORDER BY id) FROM v WHERE y_imputed")
                        .toString())
                .isEqualTo("[10,10]");
        run("fill s --target y --method hot_deck --together z --seed 1 --view d")
                .succeeded();
        assertThat(number("SELECT count(*) FROM d JOIN s USING (y, z)")).isEqualTo(6);
        assertThat(column("n_imputed", "fill s --target y --method mean --flag marked --view f"))
                .containsExactly("3");
        run("fill_chained s --target y,z --predictors id --minimum y=10,z=7 --imputations 2 --iterations 1 --seed 1 --view m")
                .succeeded();
        assertThat(number("SELECT min(y) FROM m_draws WHERE id IN (3, 6)")).isGreaterThanOrEqualTo(10);
        assertThat(run("fill s --target y --method mean --minimum 0 --options", "{\"minimum\": 1}")
                        .refusal())
                .contains("both");
        assertThat(run("fill s --target y --method mean --minimum 0,5").refusal())
                .contains("decimal point");
        assertThat(run("fill s --target y --method mean --fallback mean").refusal())
                .contains("--fallback", "JSON");
        assertThat(run("fill s --target y,z --chained --minimum 0").refusal()).contains("TARGET=");
    }

    @Test
    void designFailsOnItsReplicateWeights() {
        create("client");
        database.execute(
                "CREATE TABLE t AS SELECT i, 50 + i AS w, (50 + i) * 2 * (i % 2) AS r1, (50 + i) * 2 * (1 - i % 2) AS r2,"
                        + " 2 * (i % 2) AS m1, 2 * (1 - i % 2) AS m2 FROM generate_series(1, 40) i");
        String design = "design t --weight w --variance brr --fail-on replicate_scale --replicates ";
        Invocation multipliers = run(design + "m");
        assertThat(multipliers.status()).isEqualTo(3);
        assertThat(multipliers.err()).contains("Note:", "[replicate_scale");
        assertThat(run(design + "r").succeeded().err()).isEmpty();
    }
}
