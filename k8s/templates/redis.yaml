{{- $redis := .Values.redis }}
{{- if not $redis.url }}
{{- $checksums := dict "checksum/secrets" (toJson $redis.password | sha256sum) }}
{{- $part := dict "root" . "component" "redis" "values" $redis "port" 6379 "checksums" $checksums }}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "mockforge.metadata" $part | nindent 2 }}
spec:
  replicas: 1
  strategy:
    type: Recreate
  selector:
    matchLabels: {{- include "mockforge.selector" $part | nindent 6 }}
  template:
    metadata: {{- include "mockforge.podMetadata" $part | nindent 6 }}
    spec:
      {{- include "mockforge.podSettings" $part | nindent 6 }}
      securityContext: {{- toYaml $redis.podSecurityContext | nindent 8 }}
      containers:
        - name: redis
          image: {{ quote $redis.image }}
          command:
            - redis-server
            - --dir
            - /data
            - --appendonly
            - "yes"
            # An evicted key would be a counter or a definition lost without a word.
            - --maxmemory-policy
            - noeviction
            - --requirepass
            - $(REDISCLI_AUTH)
          env:
            # Under this name the readiness probe's redis-cli finds it too.
            - name: REDISCLI_AUTH
              valueFrom: {{- include "mockforge.redisPassword" . | nindent 16 }}
          ports:
            - { name: redis, containerPort: 6379 }
          # Not a PING, which fails for as long as Redis reads its append-only file.
          livenessProbe:
            tcpSocket: { port: redis }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            exec:
              command: [redis-cli, -e, ping]
            periodSeconds: 3
            timeoutSeconds: 3
          resources: {{- toYaml $redis.resources | nindent 12 }}
          securityContext: {{- toYaml .Values.securityContext | nindent 12 }}
          volumeMounts:
            - { name: data, mountPath: /data }
      volumes: {{- include "mockforge.dataVolume" $part | nindent 8 }}
---
{{ include "mockforge.service" $part }}
{{- if and $redis.persistence.enabled (not $redis.persistence.existingClaim) }}
---
{{ include "mockforge.claim" $part }}
{{- end }}
{{- end }}
