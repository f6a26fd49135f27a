// The data of a page, as the Go package writes it.

/**
 * @typedef {{file?: string, line: number}} Place
 * @typedef {Place & {text: string}} Statement
 * @typedef {{name: string, value: string}} Binding
 * @typedef {Statement & {stores?: string, fence?: string}} Entry
 * @typedef {{started: boolean, ended: boolean, label?: string, next?: Statement, buffer: Entry[], registers: Binding[]}} ThreadScene
 * @typedef {{threads: ThreadScene[], memory: Binding[]}} Scene
 * @typedef {Statement & {thread: number, effect?: string, operation?: string, call?: number, setup?: boolean, overtakes?: Statement[], notes?: string[]}} Step
 * @typedef {{kind: "rf" | "co" | "fr" | "race", from: number, to: number}} Arrow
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
 * @property {boolean} [inOrder]  threads keep to program order, and have no buffers
 * @property {{threads: number[][], arrows: Arrow[]}} graph  over indices of steps
 * @property {Call[]} [calls]
 * @property {{threads: Record<number, ThreadScene>, memory: Record<number, Binding>}[]} scenes  what each changes
 */

/**
 * @typedef {{file?: string, lines: string[]}} Listing
 * @typedef {Place & {kind: "site" | "access" | "own", indent: string, where: string, choices: number[], full: number[], exclusive?: boolean}} Slot
 * @typedef {{slot: number, label: string, cost: number}} Choice
 * @typedef {{name: string, choices: number[], anyBuffer: boolean, isWritten?: boolean}} Preset
 * @typedef {{ways: number[][][], failure: string, run?: Run}} Cause
 * @typedef {{first: Statement, then: Statement, text: string}} Constraint
 * @typedef {{name: string, text: string, bytes: string}} Download  its bytes are in base 64
 * @typedef {{source: Download, patch: Download}} Fix
 * @typedef {{svg: string, formula: string, rounds: {node: number, lines: string[], text: string}[][]}} Graph
 * @typedef {{title: string, why: string, excerpt: {line: number, text: string}[], svg: string}} CycleView  a new line is line 0
 * @typedef {{verdict: string, headline: string, cycles: CycleView[], omitted: number}} Static
 */

/**
 * @typedef {object} Page
 * @property {string} file
 * @property {string} model
 * @property {string} description
 * @property {number} buffer
 * @property {boolean} anyBuffer
 * @property {string} [incomplete]
 * @property {string} reach  the limits of "safe", to end its sentence
 * @property {boolean} [listed]  the choices are only those of the cheapest repair
 * @property {Fix} [fix]
 * @property {string} [advice]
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
 * @property {Static} [static]  takes the place of all from listings on
 */
