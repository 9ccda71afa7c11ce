package org.pgimpute.table.scan;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.pgimpute.base.Workers;

/** Reads a query's rows, while a second thread computes on the batches that have been read. */
final class BatchRelay {
    /** The first batches are handled in the calling thread, which loads the classes that a worker could not. */
    private static final int BATCHES_BEFORE_WORKER = 8;

    private static final int MOST_WAITING = 16;

    private final Consumer<Batch> handler;
    private int handed;

    /** Set while a batch is handled, so that after a refusal the batches in the queue are passed over. */
    private boolean failed;

    BatchRelay(Consumer<Batch> handler) {
        this.handler = handler;
    }

    void run(Session session, ScanQuery query) {
        Deque<Future<Batch>> pending = new ArrayDeque<>();
        boolean oneCore = Runtime.getRuntime().availableProcessors() == 1;
        try (Workers worker = new Workers(1)) {
            session.read(query, batch -> {
                if (++handed <= BATCHES_BEFORE_WORKER || oneCore) {
                    handle(batch);
                    return;
                }
                pending.add(worker.submit(() -> handle(batch)));
                while (pending.size() > MOST_WAITING
                        || (!pending.isEmpty() && pending.getFirst().isDone())) {
                    Workers.await(pending.removeFirst());
                }
            });
            pending.forEach(Workers::await);
        }
    }

    private Batch handle(Batch batch) {
        if (!failed) {
            failed = true;
            handler.accept(batch);
            failed = false;
        }
        return batch;
    }
}
