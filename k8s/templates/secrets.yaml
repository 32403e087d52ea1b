{{- $secret := .Values.secret }}
{{- if $secret.existingSecret }}
{{- if or $secret.adminToken $secret.encryptionKey $secret.previousEncryptionKey }}
{{- fail "With secret.existingSecret, the token and the keys belong in that Secret, not in the values." }}
{{- end }}
{{- else }}
{{- $part := dict "root" . "component" "keys" }}
{{- $storedToken := include "mockforge.stored" (merge (dict "key" "admin-token") $part) }}
{{- $storedKey := include "mockforge.stored" (merge (dict "key" "encryption-key") $part) }}
{{- $key := $secret.encryptionKey | default $storedKey | default (randAlphaNum 48) }}
{{- if and $storedKey (not (has $storedKey (list $key $secret.previousEncryptionKey))) }}
{{- fail "This would discard the key that the stored secrets are encrypted with. Give that key as secret.previousEncryptionKey." }}
{{- end }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "mockforge.metadata" $part | nindent 2 }}
  annotations:
    # The admin's volume outlives the release, and its secrets cannot be read without this key.
    helm.sh/resource-policy: keep
type: Opaque
data:
  admin-token: {{ $secret.adminToken | default $storedToken | default (randAlphaNum 48) | b64enc | quote }}
  encryption-key: {{ b64enc $key | quote }}
  {{- with $secret.previousEncryptionKey }}
  previous-encryption-key: {{ b64enc . | quote }}
  {{- end }}
{{- end }}

{{- $redis := .Values.redis }}
{{- if and $redis.existingSecret $redis.password }}
{{- fail "Give redis.password or redis.existingSecret, not both." }}
{{- end }}
{{- if and (not $redis.existingSecret) (include "mockforge.redisPassword" .) }}
{{- $part := dict "root" . "component" "redis" "key" "redis-password" }}
---
apiVersion: v1
kind: Secret
metadata: {{- include "mockforge.metadata" $part | nindent 2 }}
type: Opaque
data:
  redis-password: {{ $redis.password | default (include "mockforge.stored" $part) | default (randAlphaNum 48) | b64enc | quote }}
{{- end }}
