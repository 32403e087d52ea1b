apiVersion: v2
name: mockforge
description: MockForge for TypeScript in split mode, with mock replicas, one admin API and Redis
type: application
version: 0.1.0
appVersion: 0.1.0
# The first with autoscaling/v2.
kubeVersion: '>=1.23.0-0'
