; A flag hands over a plain value, with no ordering.
@data = global i32 0
@flag = global i8 0
declare i32 @pthread_create(ptr, ptr, ptr, ptr)
declare void @abort()

define ptr @writer(ptr %0) {
  store i32 7, ptr @data, align 4
  store atomic i8 1, ptr @flag monotonic, align 1
  ret ptr null
}

define i32 @main() {
  %thread = alloca i64
  %1 = call i32 @pthread_create(ptr %thread, ptr null, ptr @writer, ptr null)
  %seen = load atomic i8, ptr @flag monotonic, align 1
  %is = trunc i8 %seen to i1
  br i1 %is, label %read, label %done
read:
  %value = load i32, ptr @data, align 4
  %right = icmp eq i32 %value, 7
  br i1 %right, label %done, label %wrong
wrong:
  call void @abort()
  unreachable
done:
  ret i32 0
}
