package org.pgimpute.table.scan;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Json;
import org.pgimpute.base.Note;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Options;

/**
 * Public records as JSON, by their declared types: no name of a class travels. Gson's own binding reflects in ways that
 * PL/Java's sandbox denies.
 */
final class RecordWire {
    private RecordWire() {}

    static JsonElement write(@Nullable Object value) {
        if (value instanceof Record record) {
            return write(Arrays.stream(record.getClass().getRecordComponents())
                    .map(part -> get(record, part))
                    .toList());
        }
        if (value instanceof List<?> values) {
            return Json.of(values.stream().map(RecordWire::write).toList());
        }
        if (value instanceof Map<?, ?> entries) {
            JsonObject object = new JsonObject();
            entries.forEach((key, element) -> object.add((String) key, write(element)));
            return object;
        }
        if (value instanceof double[] numbers) {
            return write(Arrays.stream(numbers).boxed().toList());
        }
        if (value instanceof Notes notes) {
            return write(notes.list());
        }
        // As text, numbers keep NaN and all their digits.
        return Json.of(
                value == null || value instanceof Options || value instanceof JsonElement
                        ? value
                        : value instanceof Enum<?> constant ? constant.name() : value.toString());
    }

    private static @Nullable Object get(Record record, RecordComponent part) {
        try {
            return part.getAccessor().invoke(record);
        } catch (ReflectiveOperationException notPublic) {
            throw new IllegalStateException(notPublic);
        }
    }

    static <T> T read(JsonElement json, Class<T> type) {
        return type.cast(Objects.requireNonNull(readAs(json, type)));
    }

    private static @Nullable Object readAs(JsonElement json, Type type) {
        if (json.isJsonNull()) {
            return null;
        }
        if (type instanceof ParameterizedType generic) {
            Type[] arguments = generic.getActualTypeArguments();
            if (generic.getRawType() == List.class) {
                return json.getAsJsonArray().asList().stream()
                        .map(element -> readAs(element, arguments[0]))
                        .toList();
            }
            Map<String, @Nullable Object> entries = new LinkedHashMap<>();
            json.getAsJsonObject().asMap().forEach((key, element) -> entries.put(key, readAs(element, arguments[1])));
            return entries;
        }
        Class<?> plain = (Class<?>) type;
        if (plain.isEnum()) {
            return Arrays.stream(plain.getEnumConstants())
                    .filter(constant -> ((Enum<?>) constant).name().equals(json.getAsString()))
                    .findFirst()
                    .orElseThrow();
        }
        return plain.isRecord() ? readRecord(json.getAsJsonArray(), plain) : readValue(json, plain);
    }

    private static Object readRecord(JsonArray json, Class<?> type) {
        RecordComponent[] parts = type.getRecordComponents();
        try {
            return type.getConstructor(
                            Arrays.stream(parts).map(RecordComponent::getType).toArray(Class<?>[]::new))
                    .newInstance(IntStream.range(0, parts.length)
                            .mapToObj(k -> readAs(json.get(k), parts[k].getGenericType()))
                            .toArray());
        } catch (ReflectiveOperationException notPublic) {
            throw new IllegalStateException(notPublic);
        }
    }

    private static Object readValue(JsonElement json, Class<?> type) {
        return switch (type.getSimpleName()) {
            case "String" -> json.getAsString();
            case "char" -> json.getAsString().charAt(0);
            case "boolean", "Boolean" -> json.getAsBoolean();
            case "int", "Integer" -> json.getAsInt();
            case "long", "Long" -> json.getAsLong();
            case "double", "Double" -> json.getAsDouble();
            case "double[]" ->
                json.getAsJsonArray().asList().stream()
                        .mapToDouble(JsonElement::getAsDouble)
                        .toArray();
            case "Options" -> new Options(json.getAsJsonObject());
            case "JsonElement" -> json;
            case "Notes" -> {
                Notes notes = new Notes();
                json.getAsJsonArray().forEach(note -> notes.add(read(note, Note.class)));
                yield notes;
            }
            default -> throw new IllegalArgumentException(type + " cannot travel");
        };
    }
}
