{{- range $role, $mock := .Values.mocks }}
{{- $part := dict "root" $ "component" $role "values" $mock "port" $mock.port }}
{{- if eq (int $mock.port) (int $.Values.admin.port) }}
{{- fail (printf "mocks.%s.port must differ from admin.port, on which every pod serves its probes." $role) }}
{{- end }}
---
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "mockforge.metadata" $part | nindent 2 }}
spec:
  {{- if not $mock.autoscaling.enabled }}
  replicas: {{ $mock.replicas }}
  {{- end }}
  strategy:
    type: RollingUpdate
    rollingUpdate:
      maxUnavailable: 0
  selector:
    matchLabels: {{- include "mockforge.selector" $part | nindent 6 }}
  template: {{- include "mockforge.pod" $part | nindent 4 }}
---
{{ include "mockforge.service" $part }}
{{- if $mock.ingress.host }}
---
{{ include "mockforge.ingress" $part }}
{{- end }}
{{- if $mock.autoscaling.enabled }}
{{- if gt (int $mock.autoscaling.minReplicas) (int $mock.autoscaling.maxReplicas) }}
{{- fail (printf "mocks.%s.autoscaling.minReplicas must not exceed maxReplicas." $role) }}
{{- end }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: {{- include "mockforge.metadata" $part | nindent 2 }}
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: {{ include "mockforge.name" $part }}
  minReplicas: {{ $mock.autoscaling.minReplicas }}
  maxReplicas: {{ $mock.autoscaling.maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: {{ $mock.autoscaling.targetCPUUtilizationPercentage }}
{{- end }}
{{- end }}
