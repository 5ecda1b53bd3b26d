# elfbundle as a FROM scratch image of its own making, from the builder image. It reads any builder through --root: see
# examples/any-builder.
#   docker build -f docker/tool.Dockerfile -t elfbundle docker
ARG BUILDER=elfbundle-builder
FROM ${BUILDER} AS builder
RUN elfbundle bundle strace upx strip getcap setcap /out --with shell,certs --test-command 'bundle --version'

FROM scratch
COPY --from=builder /out /
ENV PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
ENTRYPOINT ["bundle"]
