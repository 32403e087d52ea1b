{{- $files := .Values.files }}
{{- if gt (list $files.inline $files.existingConfigMap $files.existingClaim | compact | len) 1 }}
{{- fail "Give only one of files.inline, files.existingConfigMap and files.existingClaim." }}
{{- end }}
{{- with $files.inline }}
{{- if gt (values . | join "" | len) 1048576 }}
{{- fail "files.inline exceeds the 1 MiB that a ConfigMap holds. Put the files on a volume and name it in files.existingClaim." }}
{{- end }}
apiVersion: v1
kind: ConfigMap
metadata: {{- include "mockforge.metadata" (dict "root" $ "component" "files") | nindent 2 }}
data:
  {{- range $path, $text := . }}
  {{ include "mockforge.fileKey" $path | quote }}: {{ quote $text }}
  {{- end }}
{{- end }}
