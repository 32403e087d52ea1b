{{/*
A template that takes a `part` describes one workload. A part is a dict of `root` (the chart's context),
`component` (admin, redis, or a mock role) and `values` (that workload's section of the values).
*/}}

{{/* Cut so that the longest suffix still fits into the 63 characters of a Service's name. */}}
{{- define "mockforge.fullname" -}}
{{- $default := ternary .Release.Name (printf "%s-mockforge" .Release.Name) (contains "mockforge" .Release.Name) -}}
{{- .Values.fullnameOverride | default $default | replace "." "-" | trunc 56 | trimSuffix "-" -}}
{{- end }}

{{- define "mockforge.name" -}}
{{ include "mockforge.fullname" .root }}-{{ .component }}
{{- end }}

{{- define "mockforge.selector" -}}
app.kubernetes.io/name: mockforge
app.kubernetes.io/instance: {{ .root.Release.Name | quote }}
app.kubernetes.io/component: {{ .component }}
{{- end }}

{{- define "mockforge.metadata" -}}
name: {{ include "mockforge.name" . }}
namespace: {{ .root.Release.Namespace | quote }}
labels:
  {{- include "mockforge.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ .root.Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ .root.Release.Service }}
  helm.sh/chart: {{ printf "%s-%s" .root.Chart.Name .root.Chart.Version | replace "+" "_" }}
{{- end }}

{{- define "mockforge.secretName" -}}
{{ .Values.secret.existingSecret | default (include "mockforge.name" (dict "root" . "component" "keys")) }}
{{- end }}

{{/* The value of `key` in the part's Secret as the cluster has it now; empty at the first install. */}}
{{- define "mockforge.stored" -}}
{{- $secret := lookup "v1" "Secret" .root.Release.Namespace (include "mockforge.name" .) -}}
{{- get ($secret.data | default dict) .key | b64dec -}}
{{- end }}

{{/* The `valueFrom` of Redis's password; empty for an external Redis that has none. */}}
{{- define "mockforge.redisPassword" -}}
{{- $redis := .Values.redis -}}
{{- if $redis.existingSecret -}}
secretKeyRef:
  name: {{ $redis.existingSecret | quote }}
  key: {{ $redis.existingSecretKey | quote }}
{{- else if or $redis.password (not $redis.url) -}}
secretKeyRef:
  name: {{ include "mockforge.name" (dict "root" . "component" "redis") }}
  key: redis-password
{{- end -}}
{{- end }}

{{/* A ConfigMap's key cannot hold a slash. The hash keeps files of one name in different folders apart. */}}
{{- define "mockforge.fileKey" -}}
{{ sha256sum . | trunc 8 }}-{{ base . }}
{{- end }}
