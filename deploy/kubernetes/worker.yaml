apiVersion: apps/v1
kind: Deployment
metadata: { name: fleetrisk-worker }
spec:
  replicas: 4
  selector:
    matchLabels: { app: fleetrisk, role: worker }
  template:
    metadata:
      labels: { app: fleetrisk, role: worker }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      restartPolicy: Always
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      volumes:
        - { name: certs, secret: { secretName: fleetrisk-worker, defaultMode: 288 } }
        - { name: tmp, emptyDir: {} }
      containers:
        - name: worker
          image: fleetrisk
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          resources:
            requests: { cpu: "1", memory: 2Gi }
            limits: { memory: 2Gi }
          volumeMounts:
            - { name: certs, mountPath: /certs, readOnly: true }
            - { name: tmp, mountPath: /tmp }
          command:
            - dask
            - worker
            - tls://fleetrisk-scheduler:8786
            - --protocol=tls
            - --nthreads=1
            - --no-nanny
            - --memory-limit=0
            - --no-dashboard
            - --dashboard-address=127.0.0.1:0
            - --tls-ca-file=/certs/ca.pem
            - --tls-cert=/certs/cert.pem
            - --tls-key=/certs/key.pem
