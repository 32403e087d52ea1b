# Starts the name of every object. Empty: the release's name, followed by -mockforge unless it holds that already.
fullnameOverride: ''

# No image is published: build the Dockerfile, push it, and name it here.
image:
  repository: mockforge
  # Empty: the chart's appVersion.
  tag: ''
  pullPolicy: IfNotPresent
imagePullSecrets: []

# Your mock files, mounted read-only at /config in every role. Give at most one of the three sources.
files:
  # Text by path, such as mockforge.yaml or specs/orders.yaml; 1 MiB in all. A change restarts the pods.
  inline: {}
  # The admin watches these two for changes. Every pod mounts the claim, so across nodes it must be a shared one.
  existingConfigMap: ''
  existingClaim: ''
  # The config file's path among them. Empty: mockforge.yaml or mockforge.yml, if there is one.
  config: ''
  # OpenAPI documents to serve, as paths among them or as URLs. They replace those that the config file names.
  specs: []

secret:
  # A Secret of yours with admin-token, encryption-key and, during a rotation, previous-encryption-key.
  existingSecret: ''
  # Empty: generated at the first install, then kept.
  adminToken: ''
  encryptionKey: ''
  previousEncryptionKey: ''

# Variables for every role, as in a container's `env`: logging, tracing, the Redis prefix.
# A setting of the mocks themselves, such as MOCKFORGE_SEED, belongs in admin.env.
env: []

# The pods of the admin and the mocks. 1000 is the image's user.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  seccompProfile:
    type: RuntimeDefault

# Every container, Redis's too.
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]

# There is always exactly one admin, because it owns the SQLite database.
admin:
  port: 9080
  env: []
  resources:
    requests: { cpu: 100m, memory: 256Mi }
    limits: { memory: 1Gi }
  persistence:
    # False: stubs, specs and workspaces end with the pod.
    enabled: true
    existingClaim: ''
    # Empty: the cluster's default class.
    storageClass: ''
    size: 2Gi
  service:
    type: ClusterIP
    annotations: {}
  ingress:
    # Empty: no Ingress.
    host: ''
    className: ''
    annotations: {}
    tlsSecret: ''
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}

# One entry for each mock role; its key is the argument of `mockforge serve --role`.
mocks:
  http:
    port: 3000
    # The admin is told this role's address in this variable, as a URL with this scheme.
    urlVariable: MOCKFORGE_MOCK_URL
    scheme: http
    replicas: 2
    autoscaling:
      # True: `replicas` is not used.
      enabled: false
      minReplicas: 2
      maxReplicas: 10
      targetCPUUtilizationPercentage: 70
    # A stopping pod serves this much longer, since its removal from the Service takes time to reach every node.
    preStopSeconds: 5
    env: []
    resources:
      requests: { cpu: 250m, memory: 256Mi }
      limits: { memory: 1Gi }
    service:
      type: ClusterIP
      annotations: {}
    ingress:
      host: ''
      className: ''
      annotations: {}
      tlsSecret: ''
    podAnnotations: {}
    nodeSelector: {}
    tolerations: []
    affinity: {}
  # The same keys. A stopping pod closes its connections with 1001, and their clients must connect again.
  ws:
    port: 3001
    urlVariable: MOCKFORGE_WS_URL
    scheme: ws
    replicas: 2
    autoscaling:
      enabled: false
      minReplicas: 2
      maxReplicas: 10
      targetCPUUtilizationPercentage: 70
    preStopSeconds: 5
    env: []
    resources:
      requests: { cpu: 250m, memory: 256Mi }
      limits: { memory: 1Gi }
    service:
      type: ClusterIP
      annotations: {}
    ingress:
      host: ''
      className: ''
      annotations: {}
      tlsSecret: ''
    podAnnotations: {}
    nodeSelector: {}
    tolerations: []
    affinity: {}
  # The same keys. A client keeps one connection, and so stays with one pod. An Ingress must be told that its backend
  # speaks gRPC, in its controller's own annotation.
  grpc:
    port: 50051
    urlVariable: MOCKFORGE_GRPC_URL
    scheme: http
    replicas: 2
    autoscaling:
      enabled: false
      minReplicas: 2
      maxReplicas: 10
      targetCPUUtilizationPercentage: 70
    preStopSeconds: 5
    env: []
    resources:
      requests: { cpu: 250m, memory: 256Mi }
      limits: { memory: 1Gi }
    service:
      type: ClusterIP
      annotations: {}
    ingress:
      host: ''
      className: ''
      annotations: {}
      tlsSecret: ''
    podAnnotations: {}
    nodeSelector: {}
    tolerations: []
    affinity: {}

redis:
  # A redis:// or rediss:// URL with no password in it. Empty: the chart runs a Redis of its own.
  url: ''
  # Empty: generated and kept for the bundled Redis, none for an external one.
  password: ''
  # A Secret of yours that holds the password, and its key.
  existingSecret: ''
  existingSecretKey: redis-password

  # The rest is for the bundled Redis.
  image: redis:7.4-alpine
  resources:
    requests: { cpu: 100m, memory: 128Mi }
    limits: { memory: 1Gi }
  persistence:
    enabled: true
    existingClaim: ''
    storageClass: ''
    size: 2Gi
  podSecurityContext:
    runAsNonRoot: true
    runAsUser: 999
    runAsGroup: 999
    fsGroup: 999
    seccompProfile:
      type: RuntimeDefault
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
