package org.pgimpute.cli.report;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.xpath.XPathConstants;
import javax.xml.xpath.XPathFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pgimpute.base.Options;
import org.pgimpute.cli.Host;
import org.pgimpute.cli.Invocation;
import org.pgimpute.cli.demo.DemoSurvey;
import org.pgimpute.cli.output.Terminal;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.TestServer;
import org.w3c.dom.NodeList;

class ReportIT {
    /** Without the functions, as each command would start a JVM. The tests of the server take another. */
    private Database database = TestServer.shared().catalogDatabase();

    @TempDir
    private Path folder;

    @AfterEach
    void disconnect() {
        database.close();
    }

    @Test
    void showsTheGapsDistributionsChainsAndIntervalsOfTheDemo() throws Exception {
        new DemoSurvey(1).create(database.session(), "survey");
        run("design survey --weight weight --replicates rw --variance brr");
        call("fill_chained", """
                {"source": "survey", "targets": ["income", "hours", "insured"], "seed": 1,
                 "predictors": ["age", "education", "region"], "imputations": 5, "iterations": 15}""");
        Path page = report(database, "survey_imputed --by region");

        JsonObject complete = database.row("""
                SELECT to_char(count(*), 'FM9,999') AS n, round(100 * sum(weight)::numeric / (SELECT sum(weight)::numeric FROM survey), 1) || '%' AS share
                FROM survey WHERE (income, hours, insured) IS NOT NULL""");
        assertThat(texts(page, "//figure[@class='patterns']//tbody/tr[not(.//@aria-label='missing')]/td[@class='n']"))
                .containsExactly(
                        complete.get("n").getAsString(), complete.get("share").getAsString());
        assertThat(texts(page, "//polyline/@points"))
                .hasSize(3 * 5)
                .allSatisfy(points -> assertThat(points.split(" ")).hasSize(1 + 15));
        assertThat(texts(page, "//figure[@class='chains']/h3/small"))
                .hasSize(3)
                .allMatch(label -> label.matches("R-hat \\d\\.\\d\\d"));
        assertThat(texts(page, "//section[3]/figure[@class='intervals']//tbody/tr/td[position() < 4]"))
                .containsSubsequence(database.rows("""
                                SELECT to_char(sum(weight * income) / sum(weight), 'FM99,999') AS mean
                                FROM survey_imputed_draws GROUP BY ROLLUP (region) ORDER BY region NULLS FIRST""").stream()
                        .map(row -> row.get("mean").getAsString())
                        .toList());
        assertThat(texts(page, "//section[5]/figure[@class='intervals']//tbody/tr/td[2]"))
                .hasSize(5)
                .containsOnly("true");
        assertThat(Files.readString(page)).doesNotContain("<script", "<link", "src=", "href=", "url(", "http:", "NaN");
    }

    /** Leaves its page in target/, where docs/report.md takes its picture from. */
    @Test
    void showsAChainsStepsInOrderWithWhatEachRestsOn() throws Exception {
        DemoSurvey survey = new DemoSurvey(1);
        survey.create(database.session(), "survey");
        survey.createTotals(database.session(), "regions");
        database.execute(
                "CREATE TABLE census AS SELECT sum(total) AS total, sum(total_age) AS total_age, sum(total_education) AS total_education FROM regions");
        inClient("design survey --weight weight --strata stratum --psu psu");
        inClient("calibrate survey --totals census");
        String view = "survey_calibrated_imputed";
        // Income is filled first, and again once there are hours for it to rest on.
        inClient("fill survey_calibrated --target income --method mean");
        inClient("fill " + view + " --target hours --method regression --predictors age,education,region");
        inClient("fill " + view + " --target income --method regression --predictors hours,age,education,region");
        inClient("derive " + view + " take_home", "0.75 * income - 120 * hours");
        Path page = Path.of("target", "report.html");
        inClient("report " + view + " --by region --output", page);
        assertThat(texts(page, "//figure[@class='steps']//td[2]"))
                .containsExactly("weights", "hours", "income", "take_home");
        assertThat(texts(page, "//figure[@class='steps']//td[4]").stream().map(String::strip))
                .containsExactly("the source alone", "1 weights", "1 weights 2 hours", "2 hours 3 income");
        assertThat(texts(page, "//figure[@class='steps']//td[3]"))
                .endsWith("derived as ((0.75 * income) - (120 * hours))");
        assertThat(texts(page, "//section[6]/figure[@class='intervals']//tbody/tr[1]/td[3]"))
                .containsExactly(database.value(
                                "SELECT to_char(sum(weight * (0.75 * income - 120 * hours)) / sum(weight), 'FM99,999') FROM "
                                        + view)
                        .getAsString());
    }

    @Test
    void showsFallbacksFlagsAndAStepWithoutAValidVariance() throws Exception {
        database = TestServer.newDatabase();
        database.execute("""
                CREATE TABLE t AS SELECT id, id % 3 AS g, nullif(id % 11, 0) AS x, CASE WHEN id % 5 > 0 THEN id * id % 97 END AS y,
                  id % 13 AS z, id % 4 = 0 AS edited FROM generate_series(1, 200) id""");
        inClient("design t --key id");
        inClient(
                "fill t --target y --method regression --predictors x --minimum 0 --fallback",
                "{\"method\": \"cell_mean\", \"cells\": [\"g\"]}");
        inClient("fill t --target z --method mean --flag edited");
        inClient("derive t_imputed high", "CASE WHEN y > 50 THEN '<b>r.x' END");
        Path page = report(database, "t_imputed");
        assertThat(texts(page, "//figure[@class='steps']//td[3]"))
                .startsWith(
                        "regression; predictors: x; minimum: 0; else cell_mean (cells: g)",
                        "mean; filled elsewhere if: edited")
                .last()
                .asString()
                .contains("'<b>r.x'");
        assertThat(texts(page, "//figure[@class='overview']//td[3]")).startsWith("40", "50");
        assertThat(texts(page, "//figure[@class='intervals']")).hasSize(2);
        assertThat(texts(page, "//section[5]//li"))
                .anyMatch(note -> note.startsWith("No intervals: ") && note.contains("imputations"));
        String inServer = Files.readString(page);
        assertThat(report(database, "t_imputed --engine client")).hasContent(inServer);
    }

    @Test
    void sharesAndStandardErrorsAreThoseWorkedOutByHand() throws Exception {
        database.execute("CREATE TABLE t AS SELECT * FROM (VALUES (0), (4), (NULL), (NULL)) v (y)");
        run("fill t --target y --method mean");
        Path page = report(database, "t_imputed");

        assertThat(texts(page, "//figure[@class='distribution']//td[not(@class='drawing')]"))
                .containsExactly("0", "50.0%", "0.0%", "2", "0.0%", "100.0%", "4", "50.0%", "0.0%");
        // Influences are (-1, 1, 0, 0) when the mean is refitted, and half that when not; a variance is 4/3 Σ z².
        assertThat(texts(page, "//figure[@class='intervals']//td[not(@class='drawing')]"))
                .containsExactly("All", "4", "2.0", "1.6", "0.8", "2.00");
        List<Double> ends =
                texts(page, "//line[@class='honest' or @class='naive']/@*[starts-with(name(), 'x')]").stream()
                        .map(end -> Double.valueOf(end.replace("%", "")))
                        .toList();
        assertThat((ends.get(1) - ends.get(0)) / (ends.get(3) - ends.get(2))).isBetween(1.99, 2.01);
    }

    @Test
    void aHistogramIsWeightedKeepsToTheSubsetAndSurvivesAnOutlier() throws Exception {
        database.execute("""
                CREATE TABLE t AS SELECT id % 20 AS y, CASE id % 20 WHEN 3 THEN 21 ELSE 1 END AS w, true AS asked
                FROM generate_series(1, 400) id;
                INSERT INTO t VALUES (1000000, 0, true), (5, 1000, false), (NULL, 1, false)""");
        run("design t --weight w");
        run("fill t --target y --method mean --subset asked");

        assertThat(texts(report(database, "t_imputed"), "//g/title"))
                .containsExactlyElementsOf(IntStream.range(0, 20)
                        .mapToObj(y -> String.format(
                                Locale.ROOT,
                                "%d to %d: %s observed, 0.0%% filled",
                                y,
                                y + 1,
                                y == 3 ? "52.5%" : "2.5%"))
                        .toList());
    }

    @Test
    void manyCategoriesAreGatheredAndSaidToBe() throws Exception {
        database.execute("""
                CREATE TABLE t (id int PRIMARY KEY, job text);
                INSERT INTO t SELECT id, CASE WHEN id <= 100 THEN 'job ' || id % 20 END FROM generate_series(1, 120) id""");
        run("fill t --target job --method hot_deck --seed 1");
        Path page = report(database, "t_imputed");

        assertThat(texts(page, "//figure[@class='distribution']//tbody/tr[13]/td"))
                .startsWith("all others", "", "40.0%");
        assertThat(texts(page, "//aside//li")).singleElement().asString().contains("20 categories");
    }

    @Test
    void namesAndValuesStayText() throws Exception {
        String column = "<i>'?\"{}%s";
        String value = "</td><script>alert('&amp;')</script>";
        database.execute("""
                CREATE TABLE "<b>t" (id int PRIMARY KEY, "<i>'?""{}%s" text, "<u>w" int, "<s>by" text);
                INSERT INTO "<b>t" SELECT id, CASE id % 3 WHEN 0 THEN v WHEN 1 THEN E'bell\\007' END, 2, CASE WHEN id > 15 THEN v END
                FROM generate_series(1, 30) id, (VALUES ('</td><script>alert(''&amp;'')</script>')) q (v)""");
        run("design \"<b>t\" --weight <u>w");
        run("fill \"<b>t\" --method hot_deck --seed 1 --target", column);
        Path page = report(database, "\"<b>t_imputed\" --by <s>by");

        assertThat(texts(page, "//script | //b | //i | //u | //s")).isEmpty();
        assertThat(texts(page, "//h1")).containsExactly("What imputation did to <b>t_imputed");
        assertThat(texts(page, "//th")).contains(column, "<s>by");
        assertThat(texts(page, "//figure[@class='distribution']//td[1]")).containsExactly(value, "bell ");
        assertThat(texts(page, "//figure[@class='intervals']//td[1]")).containsOnly("All", value, "NULL");
    }

    @Test
    void aCalibrationShowsItsFactorsAndMarginsAsText() throws Exception {
        database.execute("""
                CREATE TABLE t ("<i>c", "<u>w", y) AS VALUES ('<b>', 1, 1), ('<b>', 3, NULL), ('<b>', 4, 2), ('z', 5, 3), ('z', 0, 4);
                CREATE TABLE "<s>m" ("<i>c", total) AS VALUES ('<b>', 4), ('z', 10)""");
        run("design t --weight <u>w");
        run("calibrate t --totals \"<s>m\"");
        run("fill t_calibrated --target y --method mean");
        try (Database reader = database.newRole("calibration_reader")) {
            run("install --grant calibration_reader");
            database.execute("GRANT SELECT ON t_calibrated_imputed TO calibration_reader");
            for (boolean filled : List.of(false, true)) {
                Path page = filled ? report(reader, "t_calibrated_imputed") : report(database, "t_calibrated");
                assertThat(texts(page, "//b | //i | //u | //s")).isEmpty();
                assertThat(texts(page, "//figure[@class='factors']//td"))
                        .containsExactly("0.50", "0.50", "0.50", "2.00", "2.00");
                assertThat(texts(page, "//figure[@class='factors']//g/title[not(contains(., ': 0 rows'))]"))
                        .containsExactly("0.5 to 0.6: 3 rows", "1.9 to 2.0: 1 rows");
                assertThat(String.join("|", texts(page, "//figure[@class='margins']//td")))
                        .isEqualTo(
                                "public.\"<s>m\"|<i>c = \"<b>\"|total|8|4|0.50|public.\"<s>m\"|<i>c = \"z\"|total|5|10|2.00");
                assertThat(texts(page, "//figure[@class='intervals']")).hasSize(filled ? 1 : 0);
            }
        }
        database.execute("DELETE FROM t");
        for (String view : List.of("t_calibrated", "t_calibrated_imputed")) {
            assertThat(refusal(view, folder.resolve("stale.html"))).contains("stale");
        }
    }

    @Test
    void bothHostsAndAReaderOfTheViewAloneGetTheSamePage() throws Exception {
        database = TestServer.newDatabase();
        fillSmallSurvey();
        String owners = Files.readString(report(database, "t_imputed --by g"));
        assertThat(owners).contains("weighted by w");
        try (Database reader = database.newRole("report_reader")) {
            run("install --grant report_reader");
            assertThat(Invocation.on(reader, "report t_imputed --output", folder.resolve("none.html"))
                            .refusal())
                    .contains("42501");
            database.execute("GRANT SELECT ON t_imputed TO report_reader");
            assertThat(report(reader, "t_imputed --by g")).hasContent(owners);
            assertThat(report(reader, "t_imputed --by g --engine client")).hasContent(owners);
        }
    }

    @Test
    void aFailedRunLeavesTheEarlierPageAndNoOtherFile() throws Exception {
        fillSmallSurvey();
        Path page = Files.writeString(folder.resolve("page.html"), "earlier");

        assertThat(refusal("t", page)).contains("not an imputed view");
        assertThat(refusal("nowhere", page)).contains("42P01");
        assertThat(refusal("t_imputed --by typo", page)).contains("typo");
        assertThat(refusal("t_imputed", folder)).contains("cannot write");
        assertThat(refusal("t_imputed", folder.resolve("no/folder.html"))).contains("cannot write");
        database.execute("UPDATE t SET y = y + 100");
        assertThat(refusal("t_imputed", page)).contains("refresh");

        assertThat(page).hasContent("earlier");
        assertThat(folder.toFile().list()).containsExactly("page.html");
    }

    private void fillSmallSurvey() {
        database.execute("""
                CREATE TABLE t AS SELECT id % 3 AS g, 1 + id % 7 AS w, CASE WHEN id % 5 > 0 THEN id * id % 97 END AS y
                FROM generate_series(1, 200) id""");
        run("design t --weight w");
        run("fill t --target y --method cell_mean --cells g");
    }

    private void call(String function, String arguments) throws Exception {
        Terminal silent =
                new Terminal(new PrintWriter(Writer.nullWriter()), new PrintWriter(Writer.nullWriter()), false);
        try (Host host = Host.open(database.endpoint(), Host.Choice.AUTO, silent)) {
            host.call(function, Options.parse(arguments));
        }
    }

    private void run(String words, Object... more) {
        Invocation.on(database, words, more).succeeded();
    }

    /** Spares the start of a JVM in the server for each command. */
    private void inClient(String words, Object... more) {
        run(words.replaceFirst(" ", " --engine client "), more);
    }

    private String refusal(String words, Path output) {
        return Invocation.on(database, "report " + words + " --output", output).refusal();
    }

    private Path report(Database role, String words) {
        Path page = folder.resolve("page.html");
        Invocation.on(role, "report " + words + " --output", page).succeeded();
        return page;
    }

    /** The page is also well-formed XML, which a value that broke out of its element would spoil. */
    private static List<String> texts(Path page, String path) throws Exception {
        NodeList nodes = (NodeList) XPathFactory.newInstance()
                .newXPath()
                .evaluate(
                        path,
                        DocumentBuilderFactory.newInstance()
                                .newDocumentBuilder()
                                .parse(page.toFile()),
                        XPathConstants.NODESET);
        return IntStream.range(0, nodes.getLength())
                .mapToObj(i -> nodes.item(i).getTextContent())
                .toList();
    }
}
