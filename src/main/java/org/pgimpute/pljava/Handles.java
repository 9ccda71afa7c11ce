package org.pgimpute.pljava;

import java.lang.ref.SoftReference;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.security.SecureRandom;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Heap;
import org.pgimpute.base.Refusal;

/**
 * The states of running aggregates, behind unguessable numbers. The final function frees its own; what a failed query
 * leaves is freed when its transaction ends, or left to the garbage collector when its savepoint is rolled back.
 */
final class Handles {
    private static final String API = "org.postgresql.pljava.";
    private static final SecureRandom RANDOM = new SecureRandom();
    private static final Map<Long, State> STATES = new HashMap<>();
    /** For each open savepoint, how many states had been made when it began. */
    private static final Deque<Long> SAVEPOINTS = new ArrayDeque<>();

    /** What the last rollback to a savepoint took away. A cursor that is older than the savepoint may still want it. */
    private static SoftReference<Map<Long, State>> rolledBack = new SoftReference<>(null);

    private static long made;
    private static long bytes;
    private static boolean listening;
    private static @Nullable State last;

    private record State(long handle, long serial, Accumulator accumulator) {}

    private Handles() {}

    static long open(Accumulator accumulator) {
        listen();
        long handle;
        do {
            handle = RANDOM.nextLong();
        } while (handle == 0 || STATES.containsKey(handle));
        STATES.put(handle, new State(handle, made++, accumulator));
        return handle;
    }

    static Accumulator get(long handle) {
        State state = last != null && last.handle == handle ? last : STATES.get(handle);
        if (state == null) {
            state = restore(handle);
        }
        last = state;
        return state.accumulator;
    }

    private static State restore(long handle) {
        Map<Long, State> states = Objects.requireNonNullElse(rolledBack.get(), Map.of());
        State state = states.get(handle);
        if (state == null) {
            throw Refusal.argument(
                    "no aggregate has this state",
                    "Call the aggregate, not its internal functions; or open the cursor again after the rollback.");
        }
        STATES.putAll(states);
        rolledBack.clear();
        recount();
        return state;
    }

    /** Counts growth, since the groups of one query share the heap. */
    static void grew(long more) {
        bytes += more;
        Heap.require(bytes, "holding the summaries of this query");
        Heap.requireSlack();
    }

    static Accumulator close(long handle) {
        Accumulator accumulator = get(handle);
        bytes -= accumulator.bytes();
        STATES.remove(handle);
        last = null;
        return accumulator;
    }

    static void freeAll() {
        STATES.clear();
        rolledBack.clear();
        recount();
    }

    private static void rollBackTo(long serial) {
        Map<Long, State> newer = new HashMap<>(STATES);
        newer.values().removeIf(state -> state.serial < serial);
        if (!newer.isEmpty()) {
            STATES.values().removeIf(state -> state.serial >= serial);
            rolledBack = new SoftReference<>(newer);
            recount();
        }
    }

    private static void recount() {
        bytes = STATES.values().stream()
                .mapToLong(state -> state.accumulator.bytes())
                .sum();
        last = null;
    }

    private static void onTransaction(String event) {
        if (!event.contains("PreCommit") && !event.equals("onPrePrepare")) {
            SAVEPOINTS.clear();
            freeAll();
        }
    }

    private static void onSavepoint(String event) {
        if (event.equals("onStart")) {
            SAVEPOINTS.push(made);
        } else if (!event.equals("onPreCommit")) {
            // A savepoint that began before we listened is older than every state.
            long serial = SAVEPOINTS.isEmpty() ? 0 : SAVEPOINTS.pop();
            if (event.equals("onAbort") && serial < made) {
                rollBackTo(serial);
            }
        }
    }

    /** By reflection, as PL/Java's API is in no public registry. Outside PL/Java there is nothing to listen to. */
    private static void listen() {
        if (listening) {
            return;
        }
        try {
            Object session =
                    Class.forName(API + "SessionManager").getMethod("current").invoke(null);
            register(session, "TransactionListener", Handles::onTransaction);
            register(session, "SavepointListener", Handles::onSavepoint);
            listening = true;
        } catch (ClassNotFoundException outsidePlJava) {
            listening = true;
        } catch (ReflectiveOperationException failed) {
            throw new IllegalStateException(failed);
        }
    }

    @SuppressWarnings("ReferenceEquality")
    private static void register(Object session, String kind, Consumer<String> onEvent)
            throws ReflectiveOperationException {
        Class<?> listener = Class.forName(API + kind);
        InvocationHandler handler = (proxy, method, arguments) -> switch (method.getName()) {
            case "equals" -> proxy == arguments[0];
            case "hashCode" -> System.identityHashCode(proxy);
            case "toString" -> kind;
            default -> {
                onEvent.accept(method.getName());
                yield null;
            }
        };
        Object proxy = Proxy.newProxyInstance(Handles.class.getClassLoader(), new Class<?>[] {listener}, handler);
        Class.forName(API + "Session").getMethod("add" + kind, listener).invoke(session, proxy);
    }
}
