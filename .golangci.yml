version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, misspell, unconvert, unparam, nolintlint]
  settings:
    # Imports run one way: each floor names those below it that it may use.
    depguard:
      rules:
        base:
          list-mode: lax
          files: ["!$test", "${base-path}/internal/base/**", "${base-path}/internal/cover/**"]
          deny: [{pkg: fender, desc: it is not on a floor below}]
          allow: [fender/internal/base]
        program:
          list-mode: lax
          files: ["!$test", "${base-path}/lang/*.go", "${base-path}/models/**"]
          deny: [{pkg: fender, desc: it is not on a floor below}]
          allow: [fender/internal/base, fender/lang$, fender/models]
        front-ends:
          list-mode: lax
          files: ["!$test", "${base-path}/lang/c/**", "${base-path}/lang/litmus/**", "${base-path}/lang/toy/**", "${base-path}/internal/front/**"]
          deny: [{pkg: fender, desc: it is not on a floor below}]
          allow: [fender/internal/base, fender/lang$, fender/models, fender/internal/front]
        formulas:
          list-mode: lax
          files: ["!$test", "${base-path}/avoid/**", "${base-path}/implement/**"]
          deny: [{pkg: fender, desc: it is not on a floor below}]
          allow: [fender/internal/base, fender/lang$, fender/models, fender/avoid, fender/internal/cover]
        machines:
          list-mode: lax
          files: ["!$test", "${base-path}/rlx/**", "${base-path}/internal/space/**", "${base-path}/internal/execution/**"]
          deny: [{pkg: fender, desc: it is not on a floor below}]
          allow: [fender/internal/base, fender/lang$, fender/models, fender/avoid, fender/internal/cover, fender/rlx, fender/internal/space, fender/internal/execution]
        engines:
          list-mode: lax
          files: ["!$test", "${base-path}/explore/**", "${base-path}/internal/views/**", "${base-path}/spec/**", "${base-path}/static/**"]
          deny: [{pkg: fender, desc: it is not on a floor below}]
          allow: [fender/internal/base, fender/lang$, fender/models, fender/avoid, fender/internal/cover, fender/rlx, fender/internal/space, fender/internal/execution, fender/explore, fender/internal/views, fender/spec, fender/implement]
        protocols:
          list-mode: lax
          files: ["!$test", "${base-path}/repair/**"]
          deny: [{pkg: fender, desc: it is not on a floor below}]
          allow: [fender/internal/base, fender/repair]
        job:
          files: ["!$test", "${base-path}/internal/job/**"]
          deny: [{pkg: fender$, desc: it is above}, {pkg: fender/cmd, desc: it is above}, {pkg: fender/internal/testkit, desc: only tests need it}]
    errcheck:
      # A failed write to a terminal or a builder leaves nothing to do.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    staticcheck:
      # The default set, less QF1008: naming an embedded struct can say which of two like fields is meant.
      checks: [all, -ST1000, -ST1003, -ST1016, -ST1020, -ST1021, -ST1022, -QF1008]
formatters:
  enable: [gofmt]
