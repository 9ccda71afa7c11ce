package org.pgimpute.base;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Threads for pure computing. The caller waits on them in short turns, so that it can still be cancelled. */
public final class Workers implements AutoCloseable {
    private final BlockingQueue<FutureTask<?>> tasks = new LinkedBlockingQueue<>();
    private final List<Thread> threads = new ArrayList<>();
    private volatile boolean closed;

    /** Plain threads: PL/Java's sandbox does not let an executor be shut down. */
    public Workers(int count) {
        for (int i = 0; i < count; i++) {
            Thread thread = new Thread(this::work, "pgimpute-worker");
            thread.setDaemon(true);
            thread.start();
            threads.add(thread);
        }
    }

    /** The results of tasks 0 to count − 1, in order, on as many threads as half the heap has room for. */
    public static <T> List<T> map(int count, long bytesEach, IntFunction<T> task) {
        long room = Math.max(1, Heap.size() / 2 / Math.max(1, bytesEach));
        int cores = Math.min(8, Runtime.getRuntime().availableProcessors());
        // With five tasks on two cores, three threads keep both busy to the end, where two would not.
        int rounds = Math.max(1, count / cores);
        try (Workers workers = new Workers((int) Math.min(room, (count + rounds - 1) / rounds))) {
            List<Future<T>> futures = IntStream.range(0, count)
                    .mapToObj(index -> workers.submit(() -> task.apply(index)))
                    .toList();
            return futures.stream().map(Workers::await).toList();
        }
    }

    public <T> Future<T> submit(Callable<T> task) {
        FutureTask<T> future = new FutureTask<>(task);
        tasks.add(future);
        return future;
    }

    public static <T> T await(Future<T> future) {
        while (true) {
            try {
                return future.get(25, TimeUnit.MILLISECONDS);
            } catch (TimeoutException stillRunning) {
                Interrupts.poll();
            } catch (InterruptedException interrupted) {
                Thread.currentThread().interrupt();
                Interrupts.poll();
            } catch (ExecutionException failed) {
                if (failed.getCause() instanceof Error error) {
                    throw error;
                }
                throw failed.getCause() instanceof RuntimeException cause
                        ? cause
                        : new IllegalStateException(failed.getCause());
            }
        }
    }

    private void work() {
        try {
            while (!closed) {
                tasks.take().run();
            }
        } catch (InterruptedException stopped) {
            tasks.clear();
        }
    }

    /** Stops the threads and waits for them, so that no work outlives the call that began it. */
    @Override
    public void close() {
        closed = true;
        threads.forEach(Thread::interrupt);
        try {
            for (Thread thread : threads) {
                thread.join();
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
