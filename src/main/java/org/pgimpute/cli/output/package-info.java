/** Results, notes and progress, as a user sees them. */
@NullMarked
package org.pgimpute.cli.output;

import org.jspecify.annotations.NullMarked;
