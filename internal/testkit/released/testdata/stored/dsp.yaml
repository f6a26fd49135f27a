version: 1
name: dsp
description: stores wait in a queue for each address
relaxes: [store-load, store-store]
forwards: true
fences:
  sync: {orders: all, cost: 5}
  wmb: {orders: [store-store], cost: 2}
annotations:
  st.rel: {access: store, order: rel, cost: 1}
