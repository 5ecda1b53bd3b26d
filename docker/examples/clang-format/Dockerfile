FROM debian:13-slim AS builder
RUN apt-get update && apt-get install -y --no-install-recommends clang-format
RUN --mount=from=elfbundle,target=/elfbundle /elfbundle/bundle clang-format /out --install-to /bin/ \
      --test --test-stdin 'int main(  ){ }' --test-stdout 'int main() {}'

FROM scratch
COPY --from=builder /out /
ENTRYPOINT ["/bin/clang-format"]
