# Alglave, Maranget and Tautschnig, "Herding cats", 2014. The costs follow the ranking in Alglave,
# Kroening, Nimal and Poetzl, "Don't sit on the fence" (musketeer), 2014.
version: 1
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
