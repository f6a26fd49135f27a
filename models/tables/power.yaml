# Alglave, Maranget and Tautschnig, "Herding cats", 2014. The costs follow the ranking in Alglave,
# Kroening, Nimal and Poetzl, "Don't sit on the fence" (musketeer), 2014.
version: 2
name: power
description: IBM Power; a store may reach some threads before others
target: power
relaxes: all
forwards: true
coherent-loads: true
speculates: true
static-only: true
fences:
  sync: {orders: all, cost: 3}
  lwsync: {orders: [load-load, load-store, store-store], cost: 2}
  isync: {orders: [control], cost: 1}
# Sewell and others, "C/C++11 mappings to processors". A branch and an isync make an acquire.
mapping:
  acquire load: {order: acqpc}
  seq_cst load: {before: all, order: acqpc}
  release store: {before: [load-load, load-store, store-store]}
  seq_cst store: {before: all}
  acquire update: {order: acqpc}
  release update: {before: [load-load, load-store, store-store]}
  acq_rel update: {before: [load-load, load-store, store-store], order: acqpc}
  seq_cst update: {before: all, order: acqpc}
  acquire fence: [load-load, load-store, store-store]
  release fence: [load-load, load-store, store-store]
  weak-cas-fails: true
