package org.pgimpute.table.scan;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonDeserializer;
import com.google.gson.JsonParser;
import com.google.gson.JsonSerializer;
import com.google.gson.ReflectionAccessFilter;
import com.google.gson.Strictness;
import java.util.Arrays;
import org.pgimpute.base.Json;
import org.pgimpute.base.Note;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Options;

/** Public records as JSON. PL/Java's sandbox allows reflection on public members only. */
final class TaskJson {
    static final Gson GSON = new GsonBuilder()
            .addReflectionAccessFilter(_type -> ReflectionAccessFilter.FilterResult.BLOCK_INACCESSIBLE)
            .setStrictness(Strictness.LENIENT)
            .serializeSpecialFloatingPointValues()
            .disableHtmlEscaping()
            .registerTypeHierarchyAdapter(
                    Enum.class, (JsonSerializer<Enum<?>>) (value, _type, _context) -> Json.of(value.name()))
            .registerTypeHierarchyAdapter(Enum.class, (JsonDeserializer<Object>)
                    (json, type, _context) -> constant((Class<?>) type, json.getAsString()))
            .registerTypeAdapter(Options.class, (JsonSerializer<Options>)
                    (options, _type, _context) -> Json.of(options.toJson().toString()))
            .registerTypeAdapter(Options.class, (JsonDeserializer<Options>) (json, _type, _context) ->
                    new Options(JsonParser.parseString(json.getAsString()).getAsJsonObject()))
            .registerTypeAdapter(Notes.class, (JsonSerializer<Notes>)
                    (notes, _type, context) -> context.serialize(notes.list().toArray(Note[]::new)))
            .registerTypeAdapter(Notes.class, (JsonDeserializer<Notes>)
                    (json, _type, context) -> notes(context.deserialize(json, Note[].class)))
            .create();

    private TaskJson() {}

    private static Object constant(Class<?> type, String name) {
        return Arrays.stream(type.getEnumConstants())
                .filter(constant -> ((Enum<?>) constant).name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    private static Notes notes(Note[] listed) {
        Notes notes = new Notes();
        Arrays.stream(listed).forEach(notes::add);
        return notes;
    }
}
