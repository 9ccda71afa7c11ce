/** Puts the schema and the server jar into a database, inspects them and takes them out. */
@NullMarked
package org.pgimpute.cli.install;

import org.jspecify.annotations.NullMarked;
