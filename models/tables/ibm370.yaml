# Adve and Gharachorloo, "Shared memory consistency models: a tutorial", 1996.
version: 2
name: ibm370
description: IBM System/370; a load overtakes stores, but waits for one to its own address
relaxes: [store-load]
