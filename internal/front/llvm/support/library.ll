; What a Rust program needs besides its own module.

; A fmt::Write that drops its text. This is both the object and its table of methods.
@__fender_sink = constant { ptr, i64, i64, ptr, ptr, ptr } { ptr null, i64 0, i64 1, ptr @accept, ptr @accept, ptr @accept }, align 8

define internal i1 @accept(ptr %self) {
  ret i1 false
}
