import type { Ecosystem } from './ecosystem.js';

/** Its standard library comes as its package's data. */
export const tcl: Ecosystem = { id: 'tcl', program: /^tclsh[\d.]*$/ };
