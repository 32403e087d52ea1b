{{- $admin := .Values.admin }}
{{- $part := dict "root" . "component" "admin" "values" $admin "port" $admin.port "keep" true }}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "mockforge.metadata" $part | nindent 2 }}
spec:
  # Two admins must never run at once: each would take the database and the numbering of changes for its own.
  replicas: 1
  strategy:
    type: Recreate
  selector:
    matchLabels: {{- include "mockforge.selector" $part | nindent 6 }}
  template: {{- include "mockforge.pod" $part | nindent 4 }}
---
{{ include "mockforge.service" $part }}
{{- if $admin.ingress.host }}
---
{{ include "mockforge.ingress" $part }}
{{- end }}
{{- if and $admin.persistence.enabled (not $admin.persistence.existingClaim) }}
---
{{ include "mockforge.claim" $part }}
{{- end }}
