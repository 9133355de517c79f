apiVersion: v1
kind: PersistentVolumeClaim
metadata: { name: fleetrisk-data }
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 50Gi }
---
apiVersion: batch/v1
kind: CronJob
metadata: { name: fleetrisk-daily }
spec:
  schedule: "30 5 * * *"
  concurrencyPolicy: Forbid
  # A start that was missed is made up until noon.
  startingDeadlineSeconds: 23400
  jobTemplate:
    spec:
      # An alert fails the job so that it is seen. Running it again would not clear it.
      backoffLimit: 0
      # A job that hangs would otherwise hold back every later one, without failing.
      activeDeadlineSeconds: 7200
      template:
        metadata:
          labels: { app: fleetrisk, role: daily, store: fleetrisk-data }
        spec:
          automountServiceAccountToken: false
          enableServiceLinks: false
          restartPolicy: Never
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            fsGroup: 10001
            seccompProfile: { type: RuntimeDefault }
          # As in pages.yaml.
          affinity:
            podAffinity:
              requiredDuringSchedulingIgnoredDuringExecution:
                - labelSelector: { matchLabels: { store: fleetrisk-data } }
                  topologyKey: kubernetes.io/hostname
          volumes:
            - { name: certs, secret: { secretName: fleetrisk-client, defaultMode: 288 } }
            - { name: tmp, emptyDir: {} }
            - { name: data, persistentVolumeClaim: { claimName: fleetrisk-data } }
          containers:
            - name: daily
              image: fleetrisk
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: { drop: [ALL] }
              resources:
                requests: { cpu: "1", memory: 4Gi }
                limits: { memory: 4Gi }
              volumeMounts:
                - { name: certs, mountPath: /certs, readOnly: true }
                - { name: tmp, mountPath: /tmp }
                - { name: data, mountPath: /data }
              command:
                - fleetrisk
                - daily
                - /data/inbox
                - --store=/data/store
                - --reports=/data/reports
                - --fail-on-alert
                - --scheduler=tls://fleetrisk-scheduler:8786
                - --tls-ca=/certs/ca.pem
                - --tls-cert=/certs/cert.pem
                - --tls-key=/certs/key.pem
