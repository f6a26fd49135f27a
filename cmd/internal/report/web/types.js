// The data of a page, as the Go package writes it.

/**
 * @typedef {{file?: string, line: number}} Place
 * @typedef {Place & {text: string}} Statement
 * @typedef {{name: string, value: string}} Binding
 * @typedef {Statement & {stores?: string, fence?: string}} Entry
 * @typedef {{started: boolean, ended: boolean, label?: string, next?: Statement, buffer: Entry[], registers: Binding[]}} ThreadScene
 * @typedef {{threads: ThreadScene[], memory: Binding[]}} Scene
 * @typedef {Statement & {thread: number, effect?: string, operation?: string, call?: number, setup?: boolean, overtakes?: Statement[]}} Step
 * @typedef {{thread: number, operation: string, result?: string, first: number, last: number}} Call
 */

/**
 * @typedef {object} Run
 * @property {string} [client]
 * @property {string[]} threads
 * @property {Step[]} steps
 * @property {number} reorderings
 * @property {{kind: string, line?: number, text: string}} violation  its kind is empty if there is none
 * @property {string[]} [why]
 * @property {Call[]} [calls]
 * @property {{threads: Record<number, ThreadScene>, memory: Record<number, Binding>}[]} scenes  what each changes
 */

/**
 * @typedef {{file?: string, lines: string[]}} Listing
 * @typedef {Place & {kind: "site" | "access" | "own", indent: string, where: string, choices: number[], full: number[], exclusive?: boolean}} Slot
 * @typedef {{slot: number, label: string, cost: number}} Choice
 * @typedef {{name: string, choices: number[], anyBuffer: boolean}} Preset
 * @typedef {{ways: number[][][], failure: string, run?: Run}} Cause
 * @typedef {{first: Statement, then: Statement, text: string}} Constraint
 * @typedef {{svg: string, formula: string, rounds: {node: number, lines: string[], text: string}[][]}} Graph
 */

/**
 * @typedef {object} Page
 * @property {string} file
 * @property {string} model
 * @property {string} description
 * @property {number} buffer
 * @property {boolean} anyBuffer
 * @property {string} [incomplete]
 * @property {boolean} failsAsWritten
 * @property {string} [caveat]
 * @property {string} coverage
 * @property {string[]} warnings
 * @property {Listing[]} listings
 * @property {Slot[]} slots
 * @property {Choice[]} choices
 * @property {boolean} combines
 * @property {string} statement
 * @property {Preset[]} presets
 * @property {Cause[]} causes
 * @property {Constraint[][]} constraints
 * @property {Graph} [graph]
 */
